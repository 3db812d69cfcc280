"""Recording, signal health, decoder lag and free disk, always in view, and any long work with its Cancel."""

from PySide6.QtCore import QElapsedTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from nirspeak.language import tr
from nirspeak.model.durations import clock_time
from nirspeak.system import disk
from nirspeak.ui.controller import Controller
from nirspeak.ui.widgets import button, holder, label, make, restyle, row

DISK_EVERY_MS = 2000
LAGGING_S = 10.0


class StatusBar(QStatusBar):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.recording, self.signal, self.lag, self.disk, self.job = (label(wrap=False) for _ in range(5))
        self.progress = make(QProgressBar, accessibleName=tr("Progress"), textVisible=False, maximumWidth=140)
        self.cancel_button = button(
            tr("Cancel"), tr("Stop this work. Nothing half done is kept"), controller.jobs.cancelled.set
        )
        self._work = holder(row(self.job, self.progress, self.cancel_button))
        for part in (self.recording, self.signal, self.lag):
            self.addWidget(part)
        for lasting in (self._work, self.disk):
            self.addPermanentWidget(lasting)
        self._disk_age = QElapsedTimer()
        controller.jobs.moved.connect(self._show_job)
        self._show_job()

    def refresh(self) -> None:
        controller = self._controller
        snapshot, view = (controller.snapshot, controller.view) if controller.live else (None, None)
        recording = snapshot is not None and snapshot.recording
        self.recording.setText(
            tr("● Recording, {duration}", duration=clock_time(snapshot.now_s))
            if snapshot and recording
            else tr("Not recording")
        )
        restyle(self.recording, "warning" if snapshot and not recording else "")
        lost = snapshot is not None and snapshot.lost
        self.signal.setText(
            tr("Signal: {tally} good", tally=view.fit.tally) if view and not lost else tr("Signal: none")
        )
        restyle(self.signal, "warning" if lost or (view and not view.fit.healthy) else "")
        self.lag.setText(tr("Decoder lag: {lag_s:.1f} s", lag_s=snapshot.lag_s) if snapshot else tr("Decoder: idle"))
        lagging = snapshot is not None and snapshot.lag_s > LAGGING_S
        restyle(self.lag, "warning" if lagging else "")
        self.lag.setVisible(lagging or controller.researcher)
        if not self._disk_age.isValid() or self._disk_age.hasExpired(DISK_EVERY_MS):
            self._disk_age.start()
            free = disk.free_bytes(
                controller.engine.folder if controller.engine else controller.preferences.sessions_folder
            )
            self.disk.setText(
                tr("Disk: unknown") if free is None else tr("Disk: {free_gb:.1f} GB free", free_gb=free / 1000000000.0)
            )
            restyle(self.disk, "warning" if free is None or disk.is_low(free) else "")

    def _show_job(self) -> None:
        jobs = self._controller.jobs
        self._work.setVisible(bool(jobs.title))
        self.job.setText(f"{tr(jobs.title)}…")
        self.progress.setMaximum(100 if jobs.share else 0)
        self.progress.setValue(round(100 * jobs.share))
