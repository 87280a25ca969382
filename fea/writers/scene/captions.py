"""Numbers and units as a picture shows them."""

from __future__ import annotations

from fea.model.model import Model
from fea.results.table import Quantity


def figures(value: float) -> str:
    """Four significant figures, with no exponent below a million."""
    rounded = float(f"{value:.4g}") + 0.0
    return f"{rounded:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def unit_of(quantity: Quantity, model: Model) -> str:
    return quantity.unit(model.units).replace("*", "·").replace("^2", "²")


def measured(value: float, quantity: Quantity, model: Model) -> str:
    return f"{figures(value)} {unit_of(quantity, model)}".rstrip()


def titled(name: str, quantity: Quantity, model: Model) -> str:
    unit = unit_of(quantity, model)
    return f"{name} [{unit}]" if unit else name
