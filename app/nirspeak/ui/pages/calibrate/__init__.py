"""Step 3: Calibrate."""
