"""Numbers that no material, or gravity, has in the stated UNITS."""

from __future__ import annotations

import numpy as np

from fea.arrays import Bools, Floats
from fea.errors import Message, warning
from fea.model.checks.finding import Findings, listing, one_for_each
from fea.model.model import Model
from fea.model.units import Units
from fea.text.words import name_key

_STEEL_MODULUS, _STEEL_DENSITY = 200e9, 7850.0  # here and below, in Pa and kg/m³
_SOFTEST, _STIFFEST = 3e8, 1.3e12  # under polyethylene, and over diamond
_LIGHTEST = 100.0
# The densest material under each modulus. A unit weight in N/m³ is ten times the density, and so over it.
_DENSEST = ((1.5e10, 3_500.0), (5e10, 12_000.0), (np.inf, 22_600.0))  # timber; concrete, lead; osmium
_GRAVITIES = (9.81, 981.0, 9810.0, 32.2, 386.2)  # in m, cm, mm, ft and in


def swapped_units(model: Model) -> Findings:
    units = model.units
    if units is None or units.newtons or units.metres:
        return Findings()
    swapped = Units(units.length, units.force)
    if not (swapped.newtons and swapped.metres):
        return Findings()
    text = f"UNITS takes the force first: did you mean {units.length} {units.force}?"
    return listing([warning(text, model.rows["UNITS"][0].at("force"))])


def implausible_moduli(model: Model) -> Findings:
    units, materials = model.units, model.materials
    if not (units and units.newtons and units.metres):
        return Findings()
    pascals = units.newtons / units.metres**2
    modulus, used = materials.E * pascals, _in_use(model)
    soft, stiff = modulus < _SOFTEST, modulus > _STIFFEST
    if (used & ~soft & ~stiff).any():  # beside a real material, a stiff one with no mass is a rigid link
        stiff &= materials.rho > 0

    def describe(k: int) -> Message:
        text = f"E of {materials.ids[k]} comes to {modulus[k] / 1e9:.4g} GPa, which is too"
        text += f" {'soft' if soft[k] else 'stiff'} for a structural material; in {units.force} and {units.length}"
        return warning(f"{text}, steel has E={_STEEL_MODULUS / pascals:.4g}", materials.rows[k].at("E"))

    found = np.flatnonzero(used & (soft | stiff)).tolist()
    return one_for_each(found, map(describe, found))


def implausible_densities(model: Model) -> Findings:
    units, materials = model.units, model.materials
    if not (units and units.newtons and units.metres and units.seconds and units.gravity):
        return Findings()
    to_si = units.newtons * units.seconds**2 / units.metres**4
    density, gravity = materials.rho * to_si, units.gravity
    modulus = materials.E * units.newtons / units.metres**2
    densest = np.select([(modulus >= _SOFTEST) & (modulus < top) for top, _ in _DENSEST], [d for _, d in _DENSEST])
    densest = np.where(densest > 0, densest, _DENSEST[-1][1])

    def fits(values: Floats) -> Bools:
        return (values >= _LIGHTEST) & (values <= densest)

    # An equivalent density, which stands for added mass, fits none of these and is left alone.
    is_weight, in_other_units = fits(density / gravity), fits(materials.rho) | fits(1e3 * materials.rho)

    def describe(k: int) -> Message:
        text = f"rho of {materials.ids[k]} comes to {density[k]:.4g} kg/m^3, and looks like a "
        if is_weight[k]:
            text += f"unit weight; rho is mass per volume, so divide it by g: {materials.rho[k] / gravity:.4g}"
        else:
            text += f"density in other units; in {units.force} and {units.length}, steel has"
            text += f" rho={_STEEL_DENSITY / to_si:.4g}"
        return warning(text, materials.rows[k].at("rho"))

    found = np.flatnonzero(_in_use(model) & (density > densest) & (is_weight | in_other_units)).tolist()
    return one_for_each(found, map(describe, found))


def gravity_in_other_units(model: Model) -> Findings:
    units, gravity = model.units, model.loading.loads.get("gravity")
    if gravity is None or not (units and units.gravity):
        return Findings()
    down = -gravity.values[:, model.up]
    is_familiar = np.isclose(down[:, None], _GRAVITIES, rtol=2e-3).any(axis=1)
    found = gravity.row[is_familiar & ~np.isclose(down, units.gravity, rtol=0.01)]
    text = f"this looks like gravity in other units; in {units.length} and {units.time} it is {units.gravity:.4g}"
    return one_for_each(found, (warning(f"{text}: write {{-g}}", gravity.rows[k].at()) for k in found))


def _in_use(model: Model) -> Bools:
    used = np.bincount(model.members.material, minlength=len(model.materials)) > 0
    of_storeys = {name_key(row["material"]) for row in model.rows.get("STOREYS", ()) if "material" in row}
    return used | np.array([name_key(name) in of_storeys for name in model.materials.ids], dtype=bool)
