"""The operator's window and the participant's screen. Only this package imports Qt."""

import os

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"  # PsychoPy brings PyQt6, which pyqtgraph would otherwise pick
