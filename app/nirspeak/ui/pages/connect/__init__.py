"""Step 1: Connect."""
