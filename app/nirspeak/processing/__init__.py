"""Causal signal processing: light in, haemoglobin and quality figures out."""
