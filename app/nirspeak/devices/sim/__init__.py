"""A simulated instrument, body and mind."""
