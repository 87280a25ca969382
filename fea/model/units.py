"""The stated units. They label the report and give g; no number is ever converted."""

from __future__ import annotations

from dataclasses import dataclass

_STANDARD_GRAVITY = 9.80665
_POUND_FORCE = 4.4482216152605
_METRES = {
    **{"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "km": 1e3},
    **{"in": 0.0254, "inch": 0.0254, "ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "yd": 0.9144},
    **{"metre": 1.0, "meter": 1.0, "metres": 1.0, "meters": 1.0, "inches": 0.0254},
}
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
_NEWTONS = {
    **{"n": 1.0, "dan": 10.0, "kn": 1e3, "mn": 1e6},
    **{"kgf": _STANDARD_GRAVITY, "tf": 1e3 * _STANDARD_GRAVITY, "tonf": 1e3 * _STANDARD_GRAVITY},
    **{"lb": _POUND_FORCE, "lbf": _POUND_FORCE, "kip": 1e3 * _POUND_FORCE, "kips": 1e3 * _POUND_FORCE},
}
KNOWN_LENGTHS = ("m", "cm", "mm", "in", "ft")


@dataclass(frozen=True)
class Units:
    force: str
    length: str
    time: str = "s"

    @property
    def newtons(self) -> float | None:
        return 1e-3 if self.force == "mN" else _NEWTONS.get(self.force.casefold())

    @property
    def metres(self) -> float | None:
        return _METRES.get(self.length.casefold())

    @property
    def seconds(self) -> float | None:
        return _SECONDS.get(self.time.casefold())

    @property
    def gravity(self) -> float | None:
        """Standard gravity in these units, if they are known ones."""
        if self.metres is None or self.seconds is None:
            return None
        return _STANDARD_GRAVITY * self.seconds**2 / self.metres
