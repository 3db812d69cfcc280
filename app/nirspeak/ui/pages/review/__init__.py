"""The Review page and its views."""
