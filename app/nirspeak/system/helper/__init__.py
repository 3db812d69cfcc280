"""Helper processes: work that must neither wait for the window's process nor hold it up.

Python runs one thread of a process at a time, so a thread of its own is not enough for that.
"""
