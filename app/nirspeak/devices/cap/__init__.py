"""Where the cap sits on the head, where each task needs it, and how good its contact is."""
