"""Putting codes and figures into words, the same in the window, the commands and the exports."""
