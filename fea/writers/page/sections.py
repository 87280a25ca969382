"""The report, cut into the pieces that the page lists. Its text is the report's own, digit for digit."""

from __future__ import annotations

from typing import Any

from fea.results.results import Results
from fea.writers.page.packing import zipped
from fea.writers.report import report_text


def report_sections(results: Results) -> list[dict[str, Any]]:
    """A section for each table, and one for all the prose under each banner."""
    prose: list[str] = []
    sections: list[tuple[str, str, list[str]]] = []
    group = ""
    for paragraph in report_text(results):
        first, _, rest = paragraph.partition("\n")
        if set(first) == {"="}:
            group, prose = rest.partition("\n")[0] if sections else "Report", []
            sections.append((group, "overview" if not sections else "notes and listings", prose))
        elif first.startswith("TABLE "):
            sections.append((group, first.removeprefix("TABLE "), [rest]))
        elif paragraph.strip():
            prose.append(paragraph)
    return [
        {"group": group, "name": name, "isTable": len(parts) == 1 and "/" in name, "text": zipped("\n".join(parts))}
        for group, name, parts in sections
    ]
