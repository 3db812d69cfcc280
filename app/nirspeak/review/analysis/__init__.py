"""Figures that are worked out from a whole recording."""
