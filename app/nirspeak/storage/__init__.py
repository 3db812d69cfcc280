"""The session folder: writing it, reading it, and decoding it again."""
