"""What stands around every page: the bars, the side panel and the keys."""
