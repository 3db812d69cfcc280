"""What the columns of an LSL stream mean, live or in an XDF file."""
