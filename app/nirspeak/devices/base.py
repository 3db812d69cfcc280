"""The one interface of every source of samples."""

from abc import ABC, abstractmethod

from nirspeak.model.recording import Block, Marker, Stream


class Device(ABC):
    name: str
    stream: Stream
    finished = False  # no more samples will ever come
    battery_percent: float | None = None

    @abstractmethod
    def read(self, now_s: float) -> Block | None:
        """The samples that have come since the last call, stamped on the session's clock. It does not wait."""

    def markers(self) -> list[Marker]:
        """The markers that have come since the last call."""
        return []

    def close(self) -> None:  # noqa: B027 - optional
        """Release the hardware."""
