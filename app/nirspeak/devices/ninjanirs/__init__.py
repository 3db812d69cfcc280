"""ninjaNIRS 2021, over a serial port."""
