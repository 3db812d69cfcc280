"""What can be chosen about an export."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ExportOptions:
    """`data` is one of `EXPORTED_DATA`, and `clean` some of `CLEANING_STEPS`. The labels are for BIDS."""

    data: str = "raw"
    clean: tuple[str, ...] = ()
    anonymous: bool = False
    overwrite: bool = False
    decimal_comma: bool = False
    subject: str | None = None
    session_label: str | None = None
