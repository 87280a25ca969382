"""Looks over a valid model for what is probably, or certainly, not what its author meant."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from fea.arrays import any_in_row
from fea.errors import Message, error, warning
from fea.model.directions import FORCES
from fea.model.loading import NO_FUNCTION
from fea.model.model import Model
from fea.model.structure import GROUND

_SHOWN_OF_A_KIND = 10


def review(model: Model) -> list[Message]:
    messages: list[Message] = []
    for check in _CHECKS:
        found = check(model)
        messages += islice(found, _SHOWN_OF_A_KIND)
        if (more := next(found, None)) is not None:
            rest = sum(1 for _ in found)
            messages.append(more._replace(text=f"{more.text} (and {rest:,} more like this)") if rest else more)
    return messages


def _moments_on_pins(model: Model) -> Iterator[Message]:
    loads = model.loading.loads.get("nodal")
    if loads is None:
        return
    resists = any_in_row(model.supports.held[:, 3:]) | any_in_row(model.masses[:, 3:])
    resists[model.members.ends[~model.members.is_truss]] = True
    turning = model.springs.ends[(model.springs.stiffness + model.springs.damping)[:, 3:].any(axis=1)]
    resists[turning[turning != GROUND]] = True
    resists[model.ties.master] = resists[model.ties.slave] = True
    for k in np.flatnonzero(loads.values[:, 3:].any(axis=1) & ~resists[loads.target]):
        name = FORCES[3 + int(np.flatnonzero(loads.values[k, 3:])[0])]
        text = f"node {model.nodes.ids[loads.target[k]]} cannot take the moment {name}"
        yield error(f"{text}: no frame member, spring or support stops it turning", loads.rows[loads.row[k]].at(name))


def _unused_in_time(model: Model) -> Iterator[Message]:
    loading = model.loading
    played = np.zeros(loading.basic_count, dtype=bool)
    shaken = played.copy()
    for request in model.requests:
        for case in request.cases:
            played |= (case.factors != 0) & (request.kind == "transient")
            shaken |= (case.factors != 0) & (request.kind in ("transient", "harmonic"))
    used = {int(k) for loads in loading.loads.values() for k in np.unique(loads.function[played[loads.case]])}
    spectra = [request.function for request in model.requests]
    for k, function in enumerate(loading.functions):
        if k not in used - {NO_FUNCTION} and function not in spectra:
            yield warning(f"no transient or spectrum analysis uses function {function.name}", function.row.at())
    if "ground" in loading.loads:
        ground = loading.loads["ground"]
        for k in np.flatnonzero(~shaken[ground.case]).tolist():
            yield warning("no transient or harmonic analysis uses this ground row", ground.rows[ground.row[k]].at())
    if model.initial.rows and not any(request.kind == "transient" for request in model.requests):
        yield warning("no transient analysis uses the INITIAL block", model.rows["INITIAL"][0].at())


_CHECKS: tuple[Callable[[Model], Iterator[Message]], ...] = (_moments_on_pins, _unused_in_time)
