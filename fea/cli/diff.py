"""`fea diff RESULT REFERENCE`"""

from __future__ import annotations

from argparse import Namespace

from fea.cli.arguments import settings_of
from fea.cli.console import progress_bar, tell
from fea.compare.comparison import Comparison, compare
from fea.compare.tables import is_report, read_tables
from fea.compare.verdict import describe
from fea.errors import InputError, Location, error, printable
from fea.text.source import Files, Source, decode


def execute(arguments: Namespace) -> int:
    comparison = diff(arguments.result, arguments.reference, settings_of(arguments), arguments.rtol, arguments.atol)
    print("\n".join(map(printable, describe(comparison))))
    return 0 if comparison.passes else 1


def diff(
    result: str, reference: str, settings: dict[str, str], rtol: float | None = None, atol: float | None = None
) -> Comparison:
    """A model is run in memory and writes no file, so a reference is safe whatever its name."""
    files = Files()
    references = read_tables(files.read(reference))
    return compare(read_tables(_report_of(result, settings, files)), references, reference, rtol, atol)


def _report_of(name: str, settings: dict[str, str], files: Files) -> Source:
    data = files.read_bytes(name)
    if not data.startswith(b"PK") and is_report(source := decode(name, data)):
        if settings:
            raise InputError(error("--set needs a deck, and this is a report", Location(name)))
        return source
    # Imported here, so that comparing two reports needs no NumPy.
    from fea.driver import run_analyses
    from fea.readers.formats import read_model
    from fea.writers.report import report_text

    with progress_bar() as progress:
        results = run_analyses(read_model(name, settings, files), progress)
    tell(*results.warnings)
    if results.failures:
        raise results.failures[0]
    return Source(name, "".join(report_text(results)))
