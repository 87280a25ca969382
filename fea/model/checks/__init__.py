"""Looks over a valid model for what is probably, or certainly, not what its author meant."""

from __future__ import annotations

from itertools import islice

from fea.errors import Message
from fea.model.checks import layout, loading, magnitudes
from fea.model.checks.finding import Check
from fea.model.model import Model

_SHOWN_OF_A_KIND = 10

_CHECKS: tuple[Check, ...] = (
    layout.coincident_nodes,
    layout.nodes_on_members,
    layout.duplicate_members,
    layout.unused_nodes,
    magnitudes.swapped_units,
    magnitudes.implausible_moduli,
    magnitudes.implausible_densities,
    magnitudes.gravity_in_other_units,
    loading.moments_on_pins,
    loading.gravity_without_mass,
    loading.gravity_on_borrowed_mass,
    loading.gravity_in_mass_sources,
    loading.second_order_on_storeys,
    loading.unused_functions,
    loading.unused_ground_motion,
    loading.unused_initial_state,
)


def review(model: Model) -> list[Message]:
    messages: list[Message] = []
    for check in _CHECKS:
        count, found = check(model)
        messages += islice(found, _SHOWN_OF_A_KIND)
        if count > _SHOWN_OF_A_KIND:
            more = f"{messages[-1].text} (and {count - _SHOWN_OF_A_KIND:,} more like this)"
            messages[-1] = messages[-1]._replace(text=more)
    return messages
