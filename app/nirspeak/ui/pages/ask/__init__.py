"""Step 4: Ask."""
