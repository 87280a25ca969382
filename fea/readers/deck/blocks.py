"""Sorts a deck's lines into blocks, following INCLUDE."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field

from fea import limits
from fea.errors import InputError
from fea.model.directions import DOFS
from fea.model.draft import Draft
from fea.model.language import BLOCKS, HEADINGS, KEYWORDS
from fea.readers.deck.syntax import Line, Range, read_lines
from fea.text.numbers import NUMBER, shortened
from fea.text.source import Files, Source
from fea.text.words import closest

_KEYWORDS = {keyword.casefold(): keyword for keyword in KEYWORDS}
_ROW_WORDS = {"fixed", "pinned", *DOFS, *(word for kinds in BLOCKS.values() for word in kinds)}
_FREE_TEXT = r'"[^"\n]*"|[#!].*|^[ \t]*(?i:title|include)\b.*|(?i:path)[ \t]*=\S+'
_COMMA_IN_NUMBER = re.compile(rf"{_FREE_TEXT}|(?<=[0-9])(,)(?=[0-9])", re.MULTILINE)
_POINT_IN_NUMBER = re.compile(
    rf"{_FREE_TEXT}|(?<![\w.])((?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)(?![\w.])", re.MULTILINE
)


@dataclass
class Block:
    keyword: str
    heading: Line
    lines: list[Line] = field(default_factory=list)


def may_have_decimal_commas(source: Source) -> bool:
    """Whether a comma stands between digits, in a file with no decimal point in any number."""
    text = source.plain
    return (
        "," in text
        and not any(match[1] for match in _POINT_IN_NUMBER.finditer(text))
        and first_comma(source) is not None
    )


def first_comma(source: Source) -> int | None:
    return next((match.start() for match in _COMMA_IN_NUMBER.finditer(source.plain) if match[1]), None)


class BlockReader:
    """`decimal_commas` names the files in which a comma between digits is read as a point."""

    def __init__(self, draft: Draft, files: Files, decimal_commas: frozenset[str]) -> None:
        self.blocks: list[Block] = []
        self.sources: dict[str, Source] = {}
        self.is_whole = True  # no included file is missing
        self._draft = draft
        self._files = files
        self._decimal_commas = decimal_commas
        self._open: Block | None = None
        self._skipping = False
        self._reading: list[str] = []
        self._included = 0

    def read(self, source: Source) -> None:
        self.sources[source.name] = source
        self._reading.append(os.path.realpath(source.name))
        text = source.plain
        if source.name in self._decimal_commas:
            text = _COMMA_IN_NUMBER.sub(lambda match: "." if match[1] else match[0], text)
        for line in read_lines(source, text):
            first = line.values[0] if len(line.values) > len(line.options) else None
            keyword = self._keyword(line, first) if type(first) is str and not first.isdigit() else None
            if keyword:
                self._take_keyword(keyword, line)
            elif self._open:
                self._open.lines.append(line)
            elif not self._skipping:
                self._skipping = True
                self._draft.error(*line.fault or (self._outside_blocks(first), line.at()))
        self._reading.pop()

    def _keyword(self, line: Line, word: str) -> str | None:
        if keyword := _KEYWORDS.get(word.casefold()):
            return keyword
        if not word.isalpha() or len(word) < 3 or word.casefold() in BLOCKS.get(self._open_keyword, ()):
            return None
        meant = self._misspelt_keyword(line, word)
        if meant:
            self._draft.error(f"unknown block '{word}'; did you mean '{meant}'?", line.at())
            self.blocks.append(Block("", line))
            return meant
        if len(line.values) == 1 and word.isupper() and self._open_keyword not in ("ANALYSIS", ""):
            self._draft.error(f"unknown block '{shortened(word)}'; the blocks are {', '.join(KEYWORDS)}", line.at())
            return "?"
        return None

    def _misspelt_keyword(self, line: Line, word: str) -> str | None:
        """The keyword meant by a line that looks like a heading and not like a row."""
        if self._open is None:
            return closest(word, KEYWORDS, 0.7)
        rest = [str(value).casefold() for value in line.positional[1:]]
        if len(rest) > 3 or any(each in _ROW_WORDS or NUMBER.fullmatch(each) for each in rest):
            return None
        if any(name.casefold() not in ("function", "case", "up") for name in line.options):
            return None
        meant = closest(word, [*KEYWORDS, *BLOCKS[self._open.keyword]], 0.7)
        return meant if meant in KEYWORDS and (len(line.values) == 1 or meant in HEADINGS) else None

    @property
    def _open_keyword(self) -> str:
        return self._open.keyword if self._open else ""

    def _take_keyword(self, keyword: str, line: Line) -> None:
        misspelt = bool(self.blocks) and self.blocks[-1].heading is line
        if misspelt:
            self.blocks.pop()
        if keyword == "INCLUDE":
            self._include(line)
            return
        block = Block(keyword, line)
        self._open = block if keyword in BLOCKS else None
        self._skipping = keyword == "?"
        if keyword in HEADINGS:
            if not (misspelt and keyword == "TITLE"):
                self.blocks.append(block)
            return
        if keyword in BLOCKS:
            self.blocks.append(block)
        closes_by_name = keyword == "END" and [str(v).casefold() in _KEYWORDS for v in line.values] == [True] * 2
        if line.fault:
            self._draft.error(*line.fault)
        elif len(line.values) > 1 and not closes_by_name and not misspelt:
            hint = "; a header calls that column 'node' or 'element'" * (keyword in ("NODES", "ELEMENTS"))
            self._draft.error(f"{keyword} stands alone on its line, with its rows under it{hint}", line.at(1))

    def _include(self, line: Line) -> None:
        at = line.at(1)
        try:
            path = self._files.beside(line.source.name, _included_path(line))
            self._included += 1
            if "\0" not in path and os.path.realpath(path) in self._reading:
                raise ValueError(f"{path} includes itself")
            if len(self._reading) > limits.INCLUDE_DEPTH:
                raise ValueError(f"includes may nest at most {limits.INCLUDE_DEPTH} deep")
            source = self.sources.get(path) or self._files.read(path, at)
        except (ValueError, InputError) as fault:
            self.is_whole = False
            if isinstance(fault, InputError):
                self._draft.messages += fault.messages
            else:
                self._draft.error(*line.fault or (str(fault), at))
            return
        if self._included > limits.INCLUDED_FILES:
            self._draft.error(f"a deck may include files at most {limits.INCLUDED_FILES:,} times", at)
            raise InputError(self._draft.messages[-1])
        self.read(source)

    @staticmethod
    def _outside_blocks(first: object) -> str:
        if type(first) is str and first.isalpha():
            return f"unknown block '{shortened(first)}'; the blocks are {', '.join(KEYWORDS)}"
        return "this row is in no block; put a keyword such as NODES above it, or # before it"


def _included_path(line: Line) -> str:
    named_otherwise = [name.casefold() for name in line.options] not in ([], ["file"])
    if line.fault or len(line.values) != 2 or named_otherwise:
        raise ValueError('INCLUDE takes one path, in quotes if it has blanks: INCLUDE "my file.inp"')
    path = line.values[1]
    return ":".join(path) if isinstance(path, Range) else str(path)
