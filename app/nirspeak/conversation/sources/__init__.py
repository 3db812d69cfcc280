"""Where cues come from. The runner asks a source for each cue when it is due."""
