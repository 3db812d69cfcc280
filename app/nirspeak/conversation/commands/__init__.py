"""What an operator can start. Each sort of run is one file, with the command that starts it."""
