"""Writing a session in the formats that other people and programs use."""
