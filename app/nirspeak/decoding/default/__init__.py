"""The default decoder, which stops when it is sure and says so when it is not."""
