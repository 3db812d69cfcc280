"""How fast the speller spells through a simulated yes/no channel, and how long it takes to choose a selection.

No fNIRS signal is involved. A selection costs its reading time, and then windows that each offer one or two options.
A window gives one noisy number, which is known only when the next window has ended. The messages are model-made.
"""

import argparse
import time
from itertools import combinations
from pathlib import Path

import numpy as np

from nirspeak.conversation.spelling.language import load_language
from nirspeak.conversation.spelling.predictor import Predictor
from nirspeak.conversation.spelling.ranges import bits
from nirspeak.conversation.spelling.selection import OptionKind
from nirspeak.conversation.spelling.speller import STOP_AT, Speller

WINDOW_S, READ_S, READ_OPTION_S, LETTER_LIMIT_S = 7.0, 2.0, 1.0, 240.0
LAPSE, SLIP, D_PRIMES = 0.05, 0.02, (2.0, 3.5)
MOST_WINDOWS, CONFIRM_AT, RESPONSE_ODDS, CHOOSING_LIMIT_MS = 16, 0.99, 3.0, 200


def next_window(probabilities, pending):
    """The one or two options that best split what the pending window will leave in doubt."""
    numbers = np.arange(len(probabilities))
    groups = [np.isin(numbers, group) for size in (1, 2) for group in combinations(numbers, size)]

    def worth(group):
        with_pending = bits(np.bincount(group + 2 * pending, probabilities)).sum()
        alone = bits(np.bincount(group, probabilities)).sum()
        return with_pending + 0.5 * alone + 0.1 * group[probabilities.argmax()]

    return max(groups, key=worth)


def ask(priors, meant, stop_at, d_prime, rng):
    """One selection: each option's likelihood over that of no response, the option that won if any, and the seconds."""
    likelihoods, pending = np.ones(len(priors)), np.zeros(len(priors), bool)
    seconds = READ_S + READ_OPTION_S * len(priors)
    probabilities = np.array(priors)
    for _ in range(MOST_WINDOWS):
        heard, pending = pending, next_window(probabilities, pending)
        seconds += WINDOW_S
        acted = rng.random() < (1 - LAPSE if heard[meant] else SLIP)
        odds = np.exp(d_prime * rng.normal(d_prime * acted) - d_prime**2 / 2)
        likelihoods[heard] *= ((1 - LAPSE) * odds + LAPSE) / (SLIP * odds + 1 - SLIP)
        probabilities = priors * likelihoods / (priors @ likelihoods)
        leader = probabilities.argmax()
        if probabilities[leader] >= stop_at and likelihoods[leader] >= RESPONSE_ODDS:
            return likelihoods, leader, seconds
    return likelihoods, None, seconds


def spell(predictor, message, stop_at, rng, choosing_ms):
    """The confirmed message or None, and the seconds of each selection."""
    speller, d_prime, seconds = Speller(predictor), rng.uniform(*D_PRIMES), []
    while sum(seconds) < LETTER_LIMIT_S * len(message):
        started_s = time.thread_time()
        finished = speller.finished
        selection = speller.read_back() if finished else speller.selection()
        choosing_ms.append(1000 * (time.thread_time() - started_s))
        priors = np.array([0.5, 0.5] if finished else selection.priors)
        meant = selection.meant(message + ".")
        likelihoods, winner, taken_s = ask(priors, meant, CONFIRM_AT if finished else stop_at, d_prime, rng)
        seconds.append(taken_s)
        if winner is not None and selection.options[winner].kind is OptionKind.MESSAGE:
            return finished, seconds
        speller.take(selection, likelihoods)
    return None, seconds


def bits_a_character(predictor, messages):
    """What the predictor needs, the full stop included, for each character before the full stop."""
    total = 0.0
    for message in messages:
        for length, symbol in enumerate(message + "."):
            total -= np.log2(predictor.following(message[:length])[predictor.alphabet.index[symbol]])
    return total / sum(map(len, messages))


def measure(predictor, messages, stop_at, seed):
    """The figures of one person for each message."""
    choosing_ms, seconds, right, wrong = [], [], [], 0
    for number, message in enumerate(messages):
        spelt, taken_s = spell(predictor, message, stop_at, np.random.default_rng([seed, number]), choosing_ms)
        seconds += taken_s
        if spelt == message + ".":
            right.append(message)
        elif spelt:
            wrong += 1
    return {
        "characters a minute": 60 * sum(map(len, right)) / sum(seconds),
        "finished right": len(right) / len(messages),
        "finished wrong": wrong / len(messages),
        "seconds a selection": np.mean(seconds),
        "choosing, median ms": np.median(choosing_ms),
        "choosing, worst ms": max(choosing_ms),
    }


def main(arguments):
    """Prints the figures. True if choosing a selection took too long."""
    parser = argparse.ArgumentParser("python -m benchmarks speller", description=__doc__)
    parser.add_argument("--messages", type=Path, default=Path(__file__).with_name("speller-messages.txt"))
    parser.add_argument("--language", default="en")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--stop-at", type=float, default=STOP_AT)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    predictor = Predictor(load_language(options.language))
    lines = options.messages.read_text(encoding="utf-8").splitlines()
    messages = [" ".join(predictor.alphabet.words(line)) for line in lines if line]
    figures = measure(predictor, messages * options.rounds, options.stop_at, options.seed)
    for name, value in {"bits a character": bits_a_character(predictor, messages), **figures}.items():
        print(f"{name:24}{value:8.3f}")
    return figures["choosing, worst ms"] > CHOOSING_LIMIT_MS
