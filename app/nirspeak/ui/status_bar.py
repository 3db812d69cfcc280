"""Recording, signal health, decoder lag and free disk, always in view."""

import shutil
from pathlib import Path

from PySide6.QtCore import QElapsedTimer
from PySide6.QtWidgets import QStatusBar

from nirspeak.session import wording
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import label, restyle

DISK_EVERY_MS = 2000
LOW_DISK_BYTES = 500_000_000
LAGGING_S = 10.0


def free_bytes(folder: Path) -> int | None:
    """On the disk where the folder is, or would be."""
    for place in (folder, *folder.absolute().parents):
        try:
            return shutil.disk_usage(place).free
        except OSError:
            continue
    return None


class StatusBar(QStatusBar):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.recording, self.signal, self.lag, self.disk = (label(wrap=False) for _ in range(4))
        for part in (self.recording, self.signal, self.lag):
            self.addWidget(part)
        self.addPermanentWidget(self.disk)
        self._disk_age = QElapsedTimer()

    def refresh(self) -> None:
        controller = self._controller
        snapshot, view = (controller.snapshot, controller.view) if controller.live else (None, None)
        recording = snapshot is not None and snapshot.recording
        self.recording.setText(
            f"● Recording, {wording.clock_time(snapshot.now_s)}" if snapshot and recording else "Not recording"
        )
        restyle(self.recording, "warning" if snapshot and not recording else "")
        lost = snapshot is not None and snapshot.lost
        self.signal.setText(f"Signal: {view.fit.tally} good" if view and not lost else "Signal: none")
        restyle(self.signal, "warning" if lost or (view and not view.fit.healthy) else "")
        self.lag.setText(f"Decoder lag: {snapshot.lag_s:.1f} s" if snapshot else "Decoder: idle")
        restyle(self.lag, "warning" if snapshot and snapshot.lag_s > LAGGING_S else "")
        if not self._disk_age.isValid() or self._disk_age.hasExpired(DISK_EVERY_MS):
            self._disk_age.start()
            free = free_bytes(controller.engine.folder if controller.engine else controller.preferences.sessions_folder)
            self.disk.setText("Disk: unknown" if free is None else f"Disk: {free / 1e9:.1f} GB free")
            restyle(self.disk, "warning" if free is None or free < LOW_DISK_BYTES else "")
