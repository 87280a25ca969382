"""Arrays and text in the compact forms that basics.js reads."""

from __future__ import annotations

import base64
import gzip
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fea.arrays import Ints

GAP = -1


def packed(values: NDArray[Any], dtype: str = "f4") -> dict[str, str]:
    with np.errstate(over="ignore", under="ignore"):
        return {"dtype": dtype, "base64": base64.b64encode(values.astype(f"<{dtype}").tobytes()).decode()}


def zipped(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(errors="replace"), 3, mtime=0)).decode()


def trails(lines: Ints) -> Ints:
    """The lines as runs of points with a GAP between runs. The fewer the runs, the less a browser has to draw."""
    leaving: dict[int, list[int]] = defaultdict(list)
    for start, end in reversed(lines.tolist()):
        leaving[start].append(end)
    path = []
    for point in lines[:, 0].tolist():
        if leaving[point]:
            path.append(point)
            while leaving[point]:
                point = leaving[point].pop()
                path.append(point)
            path.append(GAP)
    return np.array(path, dtype=np.intp)
