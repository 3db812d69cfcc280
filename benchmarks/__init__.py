"""Every benchmark of nirspeak. `python -m benchmarks --help` lists them, and docs/benchmark.md explains them."""
