"""The threads that run a conversation with a device, cue outputs and a disk."""
