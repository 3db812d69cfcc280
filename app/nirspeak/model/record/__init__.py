"""The one record: what a session's events add up to."""
