"""Following a cap that has slid: the response's patterns are tried at each place that they may have gone to."""

import numpy as np
import scipy

from nirspeak.decoding.base import Asked
from nirspeak.decoding.common.recall import by_site
from nirspeak.decoding.common.whitening import Rows, Whitener, remove
from nirspeak.decoding.intent.courses import responses
from nirspeak.decoding.intent.examples import near
from nirspeak.decoding.intent.filters import spatial_filter
from nirspeak.decoding.intent.person import Person
from nirspeak.model.arrays import Floats
from nirspeak.model.montage import SHORT_PAIR_MM

SLIDES_MM = (10.0, 20.0)
DIRECTIONS = 8
SMOOTHNESS_MM, ROUGH_SHARE = 22.0, 0.03  # of a pattern, for telling what it is between the sites
NEARBY_MM = 40.0
SIZE_DOUBT = 0.7  # of the response at a new place, beside its old size


def slid_patterns(whitener: Whitener, patterns: Floats) -> Floats:
    """(slide, column, part): the patterns as they were, and then after each slide along the head."""
    long = whitener.sites.distances_mm > SHORT_PAIR_MM
    places_mm = whitener.sites.midpoints_mm[long]
    tables = np.stack([by_site(whitener, pattern * whitener.scale) for pattern in patterns.T], axis=2)
    centre_mm = places_mm[np.abs(tables[long, 0, 0]).argmax()]
    precision = np.linalg.inv(_likeness(places_mm, places_mm) + ROUGH_SHARE * np.eye(len(places_mm)))
    slid = [patterns]
    for slide_mm in _slides_mm(places_mm - centre_mm):
        moved = tables.copy()
        moved[long] = np.tensordot(_likeness(places_mm - slide_mm, places_mm) @ precision, tables[long], 1)
        slid.append(whitener.in_columns(moved.reshape(-1, patterns.shape[1])))
    return np.array(slid)


def best_slide(person: Person, patterns: Floats, scatter: Floats, rows: Rows, asked: Asked) -> tuple[int, float]:
    """The slide under which some option shows best, and the share of its evidence that is left after so wide a search.

    `patterns` is (column, slide), and holds the largest part's. `rows` have the same columns.
    """
    course, weights = person.shape.courses[:, :1], spatial_filter(scatter, patterns)
    by_option = [responses(rows, near(asked.windows_of(option), rows), course).sum(axis=1) for option in asked.tasks]
    every_cue = responses(rows, near(asked.windows, rows), course).sum(axis=1)
    nuisance = np.column_stack([rows.weights, every_cue, responses(rows, near(asked.others, rows), course)[:, :, 0]])
    _, (regressors,) = remove(nuisance, np.hstack(by_option))
    through = ((scatter @ weights) * weights).sum(axis=0)
    noises = person.noise[0, 0] * person.slow_noise * through / through[0]
    energies = np.outer((regressors**2).sum(axis=0), SIZE_DOUBT**2 / noises)  # (option, slide)
    fits = np.maximum(regressors.T @ rows.values @ weights, 0) * SIZE_DOUBT / noises
    log_odds = np.logaddexp.reduce((fits**2 / (1 + energies) - np.log1p(energies)) / 2)
    best = int(log_odds.argmax())
    return best, float(np.exp(log_odds - log_odds[best]).mean())


def _slides_mm(offsets_mm: Floats) -> Floats:
    """(slide, axis): in the plane in which the sites around the response lie."""
    nearness = np.exp(-0.5 * (offsets_mm**2).sum(axis=1, keepdims=True) / NEARBY_MM**2)
    plane = np.linalg.eigh((nearness * offsets_mm).T @ offsets_mm)[1][:, -2:]
    angles = 2 * np.pi * np.arange(DIRECTIONS) / DIRECTIONS
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ plane.T
    return np.vstack([length_mm * directions for length_mm in SLIDES_MM])


def _likeness(places_mm: Floats, others_mm: Floats) -> Floats:
    squared_mm = scipy.spatial.distance.cdist(places_mm, others_mm, "sqeuclidean")
    return np.asarray(np.exp(-0.5 * squared_mm / SMOOTHNESS_MM**2))
