"""Weighing which task happened when."""
