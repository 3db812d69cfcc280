"""Makers' own file formats."""
