"""Where the participant speaks first: the Spell page, and stand-by."""
