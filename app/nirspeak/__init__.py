"""Answer questions by thought, with fNIRS at the bedside."""

__version__ = "0.1.0"
