"""Which optodes could come off after calibration, to make the cap lighter, as the thesis did for two participants."""

from collections.abc import Mapping

import numpy as np

from nirspeak.decoding.base import Localizer
from nirspeak.decoding.common.whitening import Whitener
from nirspeak.model.arrays import Floats

FAINT_SHARE = 0.2  # of the strongest site's response
MOST_PAIRS_SHARE = 0.3  # the rest are kept, since pairs without a response still cancel noise


def spare_optodes(localizer: Localizer, whitener: Whitener, patterns: Mapping[str, Floats]) -> tuple[str, ...]:
    """Those with no working short pair and next to no response in any task, faintest first."""
    sites = whitener.sites
    montage, signals = localizer.history.stream.montage, len(whitener.conversion.names)
    response = np.zeros(len(sites.distances_mm))
    for signed in patterns.values():
        pattern = np.abs(signed)[: len(response) * signals]
        response = np.maximum(response, pattern[::signals] / max(pattern[::signals].max(), 1e-30))
    needed = np.where(montage.short & localizer.usable, 1.0, (sites.weights > 0).T @ response)
    members = {
        f"{letter}{n}": montage.pairs[:, end] == n
        for end, letter in enumerate("SD")
        for n in set(montage.pairs[:, end])
    }
    lost, spare = np.zeros(len(needed), bool), []
    for worth, name in sorted((needed[pairs].max(), name) for name, pairs in members.items()):
        if worth < FAINT_SHARE and (lost | members[name])[localizer.usable].mean() <= MOST_PAIRS_SHARE:
            lost |= members[name]
            spare.append(name)
    return tuple(spare)
