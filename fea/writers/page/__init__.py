"""One web page that needs no other file and no network: a 3D view, charts and the report's tables."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from plotly.offline import get_plotlyjs

from fea.errors import printable
from fea.results.results import Results
from fea.writers.page.contents import contents_of

_SCRIPTS = ("basics.js", "traces.js", "viewer.js", "charts.js", "tables.js", "main.js")


def page_text(results: Results) -> Iterable[str]:
    model = results.model
    data = json.dumps(contents_of(results), separators=(",", ":"), allow_nan=False)
    slots = {
        "title": html.escape(printable(model.title or Path(model.file).name)),
        "style": _own("page.css"),
        "data": data.replace("<", "\\u003c"),  # so that no text of the user's can close the script element
        "library": get_plotlyjs(),
        "scripts": "\n".join(map(_own, _SCRIPTS)),
    }
    # The template is cut up first, so nothing that fills a slot is ever searched for another.
    for k, piece in enumerate(re.split(r"\{\{(\w+)\}\}", _own("page.html"))):
        yield slots[piece] if k % 2 else piece


def _own(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
