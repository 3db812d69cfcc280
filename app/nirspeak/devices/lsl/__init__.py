"""Lab Streaming Layer: receiving and sending."""
