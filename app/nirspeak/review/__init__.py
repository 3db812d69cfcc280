"""Looking at a recording after the fact. None of it needs Qt, so it can run in a helper process."""
