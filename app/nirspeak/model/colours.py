"""The colours of data, in the window and in reports. They are from Okabe and Ito's colour-blind-safe set."""

HBO, HBR = "#E0532F", "#3391E0"
SIGNAL_COLOURS = (HBO, HBR, "#009E73")
SERIES_COLOURS = ("#E69F00", "#CC79A7", "#009E73", "#56B4E9")
GOOD, POOR, NEUTRAL = "#009E73", "#E69F00", "#8C8C8C"
BANNER = "#F0E442"
T_RANGE = 8.0  # the t value at either end of a colour bar
FEW_PAIRS = 200  # with more, marks are drawn fine


def series_colour(place: int) -> str:
    return SERIES_COLOURS[place % len(SERIES_COLOURS)]
