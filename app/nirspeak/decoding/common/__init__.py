"""What the default decoder shares with the first one: rows, response patterns, and the test of a calibration."""
