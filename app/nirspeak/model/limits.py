"""How much nirspeak takes. The limits lie above real use, and turn a runaway input into a quick refusal."""

from nirspeak.model.errors import InputError

MOST_CHANNELS = 100_000
LONGEST_S = 72 * 3600  # the wearable's battery lasts 50 hours
MOST_VALUES = 1_000_000_000  # in a file that is read whole
MOST_TRIALS = 10_000


def check_size(samples: int, channels: int) -> None:
    if channels > MOST_CHANNELS:
        raise InputError(f"It has {channels:,} channels, and the limit is {MOST_CHANNELS:,}. Export fewer of them.")
    if samples * channels > MOST_VALUES:
        raise InputError(f"It has {samples * channels:,} values, and the limit is {MOST_VALUES:,}. Cut it into parts.")


def check_length(duration_s: float) -> None:
    if duration_s > LONGEST_S:
        raise InputError(f"It lasts {duration_s / 3600:,.0f} hours, and the limit is {LONGEST_S // 3600}. Shorten it.")
