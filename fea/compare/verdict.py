"""A comparison, in words."""

from __future__ import annotations

from fea.compare.comparison import Comparison
from fea.text.words import counted

_HEADER = ("table", "row", "column", "result", "reference", "error", "tolerance")
_TEXT_COLUMNS = 3


def describe(comparison: Comparison) -> list[str]:
    """What is missing, then each differing cell, worst first, then the verdict."""
    lines = [f"missing from the result: {what}" for what in comparison.missing]
    differing = comparison.differing
    if differing:
        rows = [_HEADER] + [
            (c.table, c.row, c.column, f"{c.result:.7g}", c.written, f"{c.error:.2e}", f"{c.tolerance:.2e}")
            for c in differing
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            cells = enumerate(zip(row, widths, strict=True))
            lines.append("  ".join(text.ljust(w) if k < _TEXT_COLUMNS else text.rjust(w) for k, (text, w) in cells))
    compared = f"{counted(len(comparison.cells), 'cell').replace(',', '')} compared"
    if comparison.passes:
        return [f"PASS: {compared}, all within tolerance"]
    missing = f", {len(comparison.missing)} missing from the result" if comparison.missing else ""
    return [*lines, f"FAIL: {compared}, {len(differing)} out of tolerance{missing}"]
