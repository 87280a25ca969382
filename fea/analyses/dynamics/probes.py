"""The columns that `record=` asks for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fea.arrays import Ints
from fea.model.model import Probe
from fea.results.table import Quantity

_QUANTITIES = {
    "displacement": (Quantity.LENGTH, Quantity.ROTATION),
    "velocity": (Quantity.VELOCITY, Quantity.SPIN),
    "acceleration": (Quantity.ACCELERATION, Quantity.SPIN_RATE),
    "drift": (Quantity.LENGTH,) * 2,
}


def quantities_of(probes: Sequence[Probe]) -> list[Quantity]:
    return [_QUANTITIES.get(probe.what, (Quantity.FORCE, Quantity.MOMENT))[probe.direction > 2] for probe in probes]


def orders_of(probes: Sequence[Probe]) -> Ints:
    """How many times each is differentiated in time."""
    return np.array([{"velocity": 1, "acceleration": 2}.get(probe.what, 0) for probe in probes], dtype=np.intp)
