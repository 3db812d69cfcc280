"""From the sizes in a question's windows to evidence, and to whether that is enough."""

from dataclasses import dataclass

import numpy as np
import scipy

from nirspeak.decoding.base import Asked
from nirspeak.decoding.default.meanings import chances_of, log_likelihoods
from nirspeak.decoding.default.sizes import Sizes
from nirspeak.model.answer import Evidence, Stakes
from nirspeak.model.arrays import Floats
from nirspeak.model.meanings import SLIP, Meaning, meanings_of
from nirspeak.model.schedule import REST
from nirspeak.model.settings import Caution

HOPELESS = 0.9  # a question may be given up once none, all or two is as likely as this
TRIAL_SLIP = 1e-3  # a research trial is only classified, so it allows for no muddle
WORTH_KEEPING = 1e-4


@dataclass(frozen=True)
class Bars:
    """How probable an option must be to be the answer.

    `early` ends a question, and `last` is enough once its cues have run out: early looks are many, so their bar is
    higher. `without_best` is what the option must still reach with its clearest response left out. Its other windows
    must then, by themselves, favour a response over none by `second_odds`, and count only once that has risen.
    """

    early: float
    last: float
    without_best: float
    second_odds: float = 0.0


@dataclass(frozen=True)
class Priors:
    """The chances, before any evidence, of no response, of every option, and of two. The options share the rest."""

    none: float
    every: float
    two: float


# The quick rhythm of told words chases the leader, which gives luck more chances. So it starts out more doubtful.
QUICK_PRIORS = Priors(0.12, 0.07, 0.06)
PUBLISHED_PRIORS = Priors(0.09, 0.03, 0.06)
BARS = {
    Caution.CAUTIOUS: Bars(0.998, 0.99, 0.97, 20.0),
    Caution.STANDARD: Bars(0.98, 0.95, 0.8, 5.0),
    Caution.FAST: Bars(0.95, 0.9, 0.0),
}
PICK_BARS = {
    Stakes.HINT: Bars(0.5, 0.5, 0.0),
    Stakes.SELECTION: Bars(0.8, 0.8, 0.0),
    Stakes.CALL: Bars(0.985, 0.985, 0.85),
}
# Of the first option, the second, none and both. On stand-by the first is the call, and the second a neutral word.
STAND_BY_PRIORS = {Stakes.HINT: (0.4, 1e-9, 0.6, 1e-9), Stakes.CALL: (0.3, 0.05, 0.5, 0.15)}
NO_CALL = 0.03  # the test of a call is given up below this
TAKING_PART = 0.2  # the share of the priors of none, all and two that is left for someone who has just responded


def weigh_sizes(sizes: Sizes, asked: Asked, bars: Bars, usual: Priors = QUICK_PRIORS) -> Evidence:
    """The probability of each meaning, and the option to stand by if there is one."""
    options = list(asked.tasks)
    bars = PICK_BARS.get(asked.stakes, bars) if asked.stakes else bars
    meanings = meanings_of(options)
    priors, chances = _priors(meanings, asked, usual), chances_of(meanings, sizes.slots)
    if asked.single:
        chances[chances <= SLIP] = TRIAL_SLIP
    likelihoods, odds = log_likelihoods(sizes, chances)
    posterior = scipy.special.softmax(likelihoods + np.log(priors))
    leader = int(posterior[: len(options)].argmax())
    sure = bool(posterior[leader] >= (bars.last if asked.over else bars.early))
    own = [k for k, slot in enumerate(sizes.slots) if options[leader] in slot.options]
    if asked.stakes in PICK_BARS:  # a prior alone, or silence at the others, picks nothing
        sure = sure and any(odds[leader, k] > 0 for k in own)
    if sure and own and bars.without_best and not asked.single:
        if bars.second_odds:
            chances[:, [k for k in own if not sizes.risen[k]]] = 0.5
            own = [k for k in own if sizes.risen[k]] or own[:1]
        chances[:, max(own, key=lambda k: odds[leader, k])] = 0.5
        remaining, _ = log_likelihoods(sizes, chances)
        still_leads = scipy.special.softmax(remaining + np.log(priors))[leader] >= bars.without_best
        seen_again = remaining[leader] - remaining[len(options)] >= np.log(max(bars.second_odds, 1e-300))
        sure = len(own) > 1 and bool(still_leads and seen_again)
    by_meaning = dict(zip(meanings, posterior.tolist(), strict=True))
    every = by_meaning[tuple(options)]
    hopeless = max(by_meaning[()], every, float(posterior[len(options) + 2 :].sum())) > HOPELESS
    if asked.stakes is Stakes.CALL:
        hopeless = bool(posterior[0] < NO_CALL)
    return Evidence(
        probabilities={option: by_meaning[option,] for option in options},
        no_response=by_meaning[()],
        choice=options[leader] if sure else None,
        several=tuple((meaning, p) for meaning, p in by_meaning.items() if len(meaning) > 1 and p > WORTH_KEEPING),
        separation=sizes.separation,
        hopeless=hopeless,
    )


def _priors(meanings: list[Meaning], asked: Asked, usual: Priors) -> Floats:
    """Where an option is answered by resting, it takes the place of no response, and adds nothing to another."""
    if asked.stakes in STAND_BY_PRIORS:
        return np.array(STAND_BY_PRIORS[asked.stakes])
    resting = {option for option, task in asked.tasks.items() if task == REST}
    count = len(asked.tasks)
    pairs = max(len(meanings) - count - 2, 1)

    def prior(meaning: Meaning) -> float:
        if len(meaning) == 1:
            return (1 - usual.none - usual.every - usual.two) / count
        if (asked.single and meaning) or (resting and len(set(meaning) - resting) < 2):
            return 1e-300
        return usual.none if not meaning else usual.every if len(meaning) == count else usual.two / pairs

    priors = np.array([prior(meaning) for meaning in meanings])
    if asked.priors:
        priors[:count] *= count * np.array(asked.priors)
    if asked.stakes is Stakes.SELECTION:
        priors[count:] *= TAKING_PART
    return priors
