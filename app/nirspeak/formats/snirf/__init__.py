"""Reading and writing SNIRF."""
