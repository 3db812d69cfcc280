"""What nirspeak asks of the computer: folders, the clock, the log, signals and child processes."""
