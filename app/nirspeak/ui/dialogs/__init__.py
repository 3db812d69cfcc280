"""Dialogs. None blocks a running protocol."""
