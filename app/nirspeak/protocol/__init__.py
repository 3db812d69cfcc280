"""Protocol files, questions, and the runner that turns them into cues."""
