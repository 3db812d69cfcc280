"""Questions with known answers, made of real noise and simulated responses.

These modules read files and model responses in their own way, so that a fault in nirspeak cannot hide in its benchmark.
The order of their random draws defines the cases of each seed: a new feature must draw from a generator of its own.
"""
