"""Step 2: Fit."""
