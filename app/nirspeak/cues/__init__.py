"""What presents a cue to the participant."""
