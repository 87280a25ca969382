"""Writes a run's files whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from fea.errors import InputError, Location, error

_RETIRED = ".old"


class Outputs:
    """The files of one model. `inputs` is looked at anew each time, as reading adds to it."""

    def __init__(self, folder: Path, stem: str, inputs: Collection[str]) -> None:
        self.folder, self.stem = folder, stem
        self.written: list[Path] = []
        self._inputs = inputs

    def path(self, suffix: str) -> Path:
        return self.folder / (self.stem + suffix)

    def is_input(self, path: Path) -> bool:
        return os.path.exists(path) and any(os.path.exists(each) and path.samefile(each) for each in self._inputs)  # noqa: PTH110

    def refuse_inputs(self, *suffixes: str) -> None:
        for path in map(self.path, suffixes):
            if self.is_input(path):
                text = "this is an input, and an output would replace it; rename it, or write elsewhere with -o"
                raise InputError(error(text, Location(str(path))))

    def retire(self, *suffixes: str) -> None:
        """Renames the last run's files, so that none can pass for this run's if it fails."""
        for suffix in suffixes:
            path, retired = self.path(suffix), self.path(suffix + _RETIRED)
            with contextlib.suppress(OSError):  # a folder that cannot be changed is reported on writing
                if path.is_file() and not self.is_input(path) and not self.is_input(retired):
                    path.replace(retired)

    def write(self, suffix: str, writer: Callable[[Path], object]) -> None:
        """`writer` fills a temporary file, which takes the real name only once it is whole."""
        self.refuse_inputs(suffix)
        path = self.path(suffix)
        partial = path.with_name(f".fea-{os.getpid()}{path.suffix}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            writer(partial)
            partial.replace(path)
        except OSError as fault:
            cause = "a file stands where its folder should" if isinstance(fault, FileExistsError) else fault.strerror
            raise InputError(error(f"cannot write this file: {cause or fault}", Location(str(path)))) from None
        finally:
            with contextlib.suppress(OSError):
                partial.unlink()
        self.written.append(path)

    def write_text(self, suffix: str, chunks: Iterable[str]) -> None:
        def writer(path: Path) -> None:
            with path.open("w", encoding="utf-8", newline="\n", errors="replace") as file:
                file.writelines(chunks)

        self.write(suffix, writer)

    def drop_retired(self, *suffixes: str) -> None:
        for path in (self.path(suffix + _RETIRED) for suffix in suffixes):
            with contextlib.suppress(OSError):
                if not self.is_input(path):
                    path.unlink()


def outputs_of(model: str, folder: str | None, inputs: set[str]) -> Outputs:
    return Outputs(Path(folder) if folder else Path(model).parent, Path(model).stem, inputs)


def file_labels(names: list[str]) -> list[str]:
    """Names made safe as parts of a file name, and kept apart from each other."""
    labels: dict[str, str] = {}
    for name in names:
        label = base = re.sub(r"[^\w]+", "-", name).strip("-")[:80]
        while label.casefold() in labels:
            label = f"{base}-{len(labels)}"
            base = label
        labels[label.casefold()] = label
    return list(labels.values())
