"""Figures worked out after the fact."""
