"""`fea MODEL…`"""

from __future__ import annotations

import shutil
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from fea.cli.arguments import settings_of
from fea.cli.console import progress_bar, tell
from fea.cli.extras import require_extras, write_extras
from fea.cli.outputs import Outputs, file_labels, outputs_of
from fea.driver import run_analyses
from fea.errors import FeaError, InputError, Location, error, printable
from fea.readers.formats import read_model
from fea.results.results import Results
from fea.text.source import Files
from fea.text.words import listed
from fea.timings import describe_timings, timed
from fea.writers.drawing import Drawing
from fea.writers.report import describe_model, report_text, summary_of
from fea.writers.vtk import series_index, write_vtk

_ALWAYS = (".out", ".vtk")


def execute(arguments: Namespace) -> int:
    """Every model is run; the status is the highest of theirs."""
    settings = settings_of(arguments)
    require_extras(arguments)
    inputs = set(arguments.models)
    places = {name: outputs_of(name, arguments.output, inputs) for name in arguments.models}
    _refuse_shared_names(places)
    statuses = [0]
    for name, outputs in places.items():
        files = Files()
        try:
            try:
                with timed("read"):
                    model = read_model(name, settings, files)
            finally:
                inputs.update(files.opened)
                if name in files.opened:
                    outputs.retire(*_ALWAYS)
            outputs.refuse_inputs(*_ALWAYS)
            with progress_bar() as progress:
                results = run_analyses(model, progress)
            statuses.append(tell_outcome(results))
            _write(results, outputs)
            write_extras(arguments, results, outputs)
        except FeaError as failure:
            tell(*failure.messages)
            statuses.append(failure.status)
            continue
        if not results.failures:
            outputs.drop_retired(*_ALWAYS)
        if arguments.print:
            _print_report(outputs)
        else:
            print(_summary(name, results, outputs))
    if arguments.timings:
        tell(*describe_timings())
    return max(statuses)


def tell_outcome(results: Results) -> int:
    """Prints the warnings and failures, and gives the exit status."""
    tell(*results.warnings, *dict.fromkeys(message for each in results.failures for message in each.messages))
    return results.failures[0].status if results.failures else 0


def _refuse_shared_names(places: dict[str, Outputs]) -> None:
    owners: dict[Path, str] = {}
    for name, outputs in places.items():
        first = owners.setdefault(outputs.path(".out").absolute(), name)
        if first != name:
            raise InputError(error(f"this and {first} would both write {outputs.path('.out')}", Location(name)))


def _write(results: Results, outputs: Outputs) -> None:
    """The report goes first: it matters most if the disk is nearly full."""
    with timed("report"):
        outputs.write_text(".out", report_text(results))
    with timed("vtk"):
        _write_vtk(results, outputs)


def _write_vtk(results: Results, outputs: Outputs) -> None:
    drawing = Drawing(results.model)
    write = partial(write_vtk, model=results.model, drawing=drawing)
    outputs.write(".vtk", partial(write, shapes=list({shape.name: shape for shape in results.shapes}.values())))
    animations = [animation for outcome in results.outcomes for animation in outcome.animations]
    for animation, label in zip(animations, file_labels([each.name for each in animations]), strict=True):
        suffixes = [f".{label}/{k:04d}.vtk" for k in range(len(animation.frames))]
        for suffix, frame in zip(suffixes, animation.frames, strict=True):
            outputs.write(suffix, partial(write, shapes=[frame]))
        del outputs.written[-len(suffixes) :]
        index = series_index([outputs.stem + suffix for suffix in suffixes], animation.times.tolist())
        outputs.write_text(f".{label}.vtk.series", [index])


def _print_report(outputs: Outputs) -> None:
    sys.stdout.flush()
    with outputs.path(".out").open("rb") as report:
        shutil.copyfileobj(report, sys.stdout.buffer)


def _summary(name: str, results: Results, outputs: Outputs) -> str:
    facts = [(outcome.request.name, line) for outcome in results.outcomes for line in summary_of(outcome)]
    facts = [("model", describe_model(results.model)), *facts, ("wrote", listed(list(map(str, outputs.written))))]
    width = max(len(label) for label, _ in facts)
    title = f"{name}: {results.model.title}" if results.model.title else name
    return "\n".join(map(printable, [title, *(f"  {label:<{width}}  {text}" for label, text in facts)]))
