"""What the window and the commands need to know about one kind of device."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from nirspeak.devices.base import Device
from nirspeak.language import later, tr
from nirspeak.model.options import DeviceOptions, Setting

EMULATED = later("This driver has met only an emulator, never the device itself.")


@dataclass(frozen=True, kw_only=True)
class DeviceKind:
    """One entry of the catalogue. A device's spec is `scheme:which`, and the functions here take the `which`."""

    scheme: str
    title: str
    preparation: str  # what the operator must do before connecting
    which: str  # what tells one of this kind from another, such as "Port"
    open: Callable[[str, DeviceOptions, threading.Event | None], Device]
    settings: Callable[[str], tuple[Setting, ...]] = lambda _: ()

    # Those in reach now. It may take seconds, and raises `InputError` if it cannot look.
    find: Callable[[], list[str]] | None = None
    # Those that can be offered without looking, each with its title.
    choices: Callable[[], dict[str, str]] = dict
    # The window calls it before `open`. It raises `UnmappedStream` if the operator should go over the columns.
    vet: Callable[[str, DeviceOptions], None] = lambda _, __: None

    simulated: bool = False  # it opens at once, and there are none but its choices
    emulated: bool = False  # its driver has never met the device itself
    any_will_do: bool = False  # `which` may be left out
    recognised: bool = True  # what `find` gives is of this kind, and not merely a place where one might be
    takes_montage: bool = False
    over_lsl: bool = False  # its columns can be mapped, and its software can record cue markers

    @property
    def about(self) -> str:
        """What to do before connecting, and how far the driver has been tried, in the operator's language."""
        if not self.emulated:
            return tr(self.preparation)
        return f"{tr(self.preparation)} {tr(EMULATED)}"

    @property
    def form(self) -> str:
        """How its spec is written, such as `ninjanirs:PORT`."""
        which = self.which.upper().replace(" ", "_")
        return f"{self.scheme}[:{which}]" if self.any_will_do else f"{self.scheme}:{which}"

    def spec(self, which: str) -> str:
        """The name by which one of this kind is opened and remembered."""
        return f"{self.scheme}:{which}" if which else self.scheme
