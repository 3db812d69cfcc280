"""A montage laid flat. Every map, live or in a report, is drawn from this."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from nirspeak.devices.cap.module_figures import modules_of
from nirspeak.devices.cap.places import site_near
from nirspeak.devices.cap.template import on_template, outline_mm, seen_from_above
from nirspeak.language import later, tr
from nirspeak.model.arrays import Floats, Ints
from nirspeak.model.montage import Montage

NOT_ON_A_HEAD = later(
    "These positions are not in head coordinates, so they are drawn plain. Left and right are not known."
)
MARGIN_MM = 8.0


@dataclass(frozen=True, eq=False)
class Part:
    """What a map can be filled with. `corners_mm` is (2, 2): the lower left, then the upper right."""

    title: str
    corners_mm: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    """The optodes are the sources, then the detectors. `optodes_of` is (pair, 2): each pair's two among them.

    `places_mm` is (optode, 2), on the map. `head_mm` is (optode, 3), on the template head, or None for a montage that
    is not in head coordinates.
    """

    montage: Montage
    names: tuple[str, ...]
    optodes_of: Ints
    places_mm: Floats
    head_mm: Floats | None

    @property
    def on_head(self) -> bool:
        """Whether its maps are drawn on a head."""
        return self.head_mm is not None

    @cached_property
    def ends_mm(self) -> Floats:
        """(pair, 2, 2): each pair's source and detector on the map."""
        return self.places_mm[self.optodes_of]

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """Everything, and then each module: a set of optodes that pairs join."""
        modules = modules_of(self.montage)
        members = [np.unique(self.optodes_of[modules == module]) for module in np.unique(modules)]
        each = [self._module(number, optodes) for number, optodes in enumerate(members, 1)]
        if not self.on_head:
            whole = Part(tr("The whole cap"), corners_mm(self.places_mm))
            return (whole, *each) if len(each) > 1 else (whole,)
        whole = Part(tr("The whole head"), corners_mm(np.concatenate([self.places_mm, *outline_mm()])))
        return (whole, *each) if len(each) > 1 else (whole, Part(tr("The cap, close up"), each[0].corners_mm))

    def close_up_of(self, pair: int) -> Part:
        """The module that a pair belongs to."""
        modules = modules_of(self.montage)
        return self.parts[min(1 + int(np.searchsorted(np.unique(modules), modules[pair])), len(self.parts) - 1)]

    def _module(self, number: int, optodes: Ints) -> Part:
        if self.head_mm is None:
            title = tr("Module {number}, with {optode}", number=number, optode=self.names[optodes[0]])
        else:
            title = tr("Module {number}, at {site}", number=number, site=site_near(self.head_mm[optodes].mean(axis=0)))
        return Part(title, corners_mm(self.places_mm[optodes]))


def corners_mm(places_mm: Floats) -> Floats:
    """(2, 2): a box around places on a map, with some room."""
    return np.array([places_mm.min(axis=0) - MARGIN_MM, places_mm.max(axis=0) + MARGIN_MM])


@lru_cache(maxsize=4)
def layout_of(montage: Montage) -> Layout:
    """On a head seen from above if the positions allow, and otherwise in their own plane."""
    sources, source_of = np.unique(montage.pairs[:, 0], return_inverse=True)
    detectors, detector_of = np.unique(montage.pairs[:, 1], return_inverse=True)
    names = (*(f"S{number}" for number in sources), *(f"D{number}" for number in detectors))
    points_mm = np.concatenate([montage.sources_mm[sources - 1], montage.detectors_mm[detectors - 1]]).astype(float)
    head_mm = on_template(points_mm)
    places_mm = _plain(points_mm) if head_mm is None else seen_from_above(head_mm)
    return Layout(montage, names, np.column_stack([source_of, len(sources) + detector_of]), places_mm, head_mm)


def _plain(points_mm: Floats) -> Floats:
    """A flat plan stays as it is. Other positions are seen from the side that spreads them most."""
    if np.ptp(points_mm[:, 2]) < 1.0:
        return points_mm[:, :2]
    centred = points_mm - points_mm.mean(axis=0)
    return np.asarray(centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T)
