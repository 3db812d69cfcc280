"""The offers that keep a recording: to go on after a crash, and to move to another folder when the disk fails."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog

from nirspeak.devices.base import Device
from nirspeak.language import tr
from nirspeak.live.followers import usual_followers
from nirspeak.live.recovery import TOO_LATE, Resumed, Unfinished, resume
from nirspeak.model.durations import clock_time
from nirspeak.model.progress import Progress
from nirspeak.storage.open import open_device
from nirspeak.storage.people.preferences import free_name
from nirspeak.ui.controller import Controller
from nirspeak.ui.frame.message_bar import MessageBar


class RescueBar(MessageBar):
    review_wanted = Signal(object)
    went_on = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._stranded = controller, False
        self.offer_recovery()

    def offer_recovery(self) -> None:
        if not (cut_off := next(iter(Unfinished.found()), None)):
            return self.hide()

        def review() -> None:
            dismiss()
            self.review_wanted.emit(cut_off.folder)

        def dismiss() -> None:
            cut_off.release()
            self.offer_recovery()

        text = tr(
            "The session {name} was cut off {time} ago. Its recording is safe.",
            name=cut_off.folder.name,
            time=clock_time(cut_off.away_s),
        )
        going_on = {tr("Recover and go on"): lambda: self._go_on(cut_off)} if cut_off.can_go_on else {}
        if cut_off.can_go_on:
            text += " " + tr("If the cap has not moved, you can go on with its calibration.")
        return self.say(text, going_on | {tr("Review it"): review, tr("Dismiss"): dismiss})

    def refresh(self) -> None:
        snapshot = self._controller.snapshot
        if (stranded := bool(self._controller.live and snapshot and snapshot.stranded)) != self._stranded:
            self._stranded = stranded
            text = f"{snapshot and snapshot.problem} {tr('Until then, new samples are held in memory.')}"
            self.say(text, {tr("Choose another folder…"): self._move}) if stranded else self.hide()

    def _go_on(self, cut_off: Unfinished) -> None:
        controller, folder = self._controller, free_name(cut_off.folder.with_name(f"{cut_off.folder.name}_continued"))

        def reopen(progress: Progress) -> tuple[Device, Resumed]:
            device = open_device(cut_off.spec, cut_off.options, controller.jobs.cancelled)
            try:
                return device, resume(cut_off, device, folder, progress)
            except BaseException:
                device.close()
                raise

        def go_on(opened: tuple[Device, Resumed]) -> None:
            device, place = opened
            if controller.attempt(lambda: controller.begin(device, 1.0, place, followers=usual_followers(device.spec))):
                cut_off.release()
                self.hide()
                self.went_on.emit()

        if controller.live:
            controller.problem.emit(tr("A device is connected. Disconnect it first, then recover."))
        elif not cut_off.can_go_on:
            controller.problem.emit(tr(TOO_LATE))
            self.offer_recovery()
        else:
            controller.jobs.watched(tr("Recovering the session"), reopen, go_on)

    def _move(self) -> None:
        controller, engine = self._controller, self._controller.engine
        if engine and (name := QFileDialog.getExistingDirectory(self, tr("Go on recording in"))):
            folder = free_name(Path(name) / engine.folder.name)
            self.setEnabled(False)
            controller.jobs.start(
                lambda: engine.move_to(folder),
                lambda _: controller.remember(sessions=name),
                lambda: self.setEnabled(True),
            )
