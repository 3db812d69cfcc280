"""`nirspeak benchmark`: speed and memory on simulated data. docs/performance.md has the method and the figures."""
