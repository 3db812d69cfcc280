"""Runs in which the participant speaks first: spelling a message, and calling from stand-by."""
