"""The points finished so far, on disk, so that an interrupted sweep can go on."""

from __future__ import annotations

import contextlib
import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import fea
from fea.errors import InputError, Location, Message, error
from fea.sweep.grid import Point
from fea.sweep.study import Finding, Study

_SIGNATURE = b"fea sweep journal "
_UNUSED_BY_POINTS = ("cli/", "compare/", "writers/")


@cache
def program_digest() -> str:
    """Of the source, as a version number stays the same while a checkout changes."""
    root, digest = Path(fea.__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        if not name.startswith(_UNUSED_BY_POINTS):
            digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _fingerprint(study: Study) -> bytes:
    """Of all that a point's result depends on, but its own values."""
    files = sorted((name, hashlib.sha256(data).hexdigest()) for name, data in study.files.items())
    facts = [program_digest(), files, sorted(study.unreadable), study.names, study.picks]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest().encode()


class Journal:
    """A heading, then a line for each point. Only one with this study's heading is believed."""

    def __init__(self, path: Path, study: Study, resume: bool) -> None:
        self.path = path
        self.findings: dict[Point, Finding] = {}
        self.was_stale = False
        self._heading = _SIGNATURE + _fingerprint(study)
        self._width = len(study.picks)
        try:
            lines = path.read_bytes().split(b"\n") if path.exists() else [b""]
            if lines != [b""] and not lines[0].startswith(_SIGNATURE):
                text = "this is not a sweep's journal, and one would replace it; rename it, or write elsewhere with -o"
                raise InputError(error(text, Location(str(path))))
            goes_on = resume and lines[0] == self._heading
            self.was_stale = resume and not goes_on and len(lines) > 1
            for line in lines[1:] if goes_on else ():
                self._recall(line)
            path.parent.mkdir(parents=True, exist_ok=True)
            if not goes_on:
                path.unlink(missing_ok=True)  # a sweep that still has it open must not write into the new one
            self._file: BinaryIO = path.open("ab", buffering=0)
            self._file.write(b"" if goes_on else self._heading)
        except OSError as fault:
            raise self._unwritable(fault) from None

    def _recall(self, line: bytes) -> None:
        """A line that an interruption cut short is passed over, and its point runs again."""
        with contextlib.suppress(ValueError, TypeError):
            point, values, status, messages = json.loads(line)
            if len(values) == self._width:
                finding = Finding(tuple(map(float, values)), int(status), tuple(map(_message, messages)))
                self.findings[tuple(map(float, point))] = finding

    def add(self, point: Point, finding: Finding) -> None:
        self.findings[point] = finding
        try:
            self._file.write(b"\n" + json.dumps([point, *finding]).encode())
        except OSError as fault:
            raise self._unwritable(fault) from None

    def _unwritable(self, fault: OSError) -> InputError:
        return InputError(error(f"cannot write this file: {fault.strerror or fault}", Location(str(self.path))))

    def close(self, keep: bool) -> None:
        self._file.close()
        if not keep:
            with contextlib.suppress(OSError):
                self.path.unlink()


def _message(stored: list[Any]) -> Message:
    severity, text, at = stored
    return Message(str(severity), str(text), Location(*at) if at else None)
