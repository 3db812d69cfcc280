"""The conversation: a pure state machine, with no thread, lock, clock, disk or Qt."""
