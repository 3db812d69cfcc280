"""Sources of time-stamped blocks."""
