"""The public recordings that tests and benchmarks use: where they come from, where they are kept, and fetching them."""
