"""The five sources' decoders, as they were published."""
