"""Where the shipped resources and protocols are: inside the wheel, or at the top of a clone."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parents[1]

RESOURCES = _ROOT / "resources"
PROTOCOLS = _ROOT / "protocols"
