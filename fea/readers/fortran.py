"""The seven-section text file of Soprano's Fortran program: a space frame with Y up."""

from __future__ import annotations

import re
from typing import Any, NamedTuple, cast

from lark import Token, Tree, UnexpectedInput

from fea.errors import InputError, Location, error
from fea.model import analysis_language, language
from fea.model.build.whole import build_model, raise_errors
from fea.model.directions import DOFS, FORCES
from fea.model.draft import Draft, FixedOrigin
from fea.model.model import Model
from fea.text.grammars import grammar
from fea.text.numbers import parse_number
from fea.text.source import Files, Source
from fea.text.words import counted, name_key

_FIELD = re.compile(r"[^\s;]+")
_OPENING = re.compile(r"(?:[-=*_\s;]*\n)?(?:[ \t]*[^\W\d].*\n(?:[-=*_\s;]*\n)?){1,4}[ \t]*[0-9]+[ \t;]*\n")


class _Section(NamedTuple):
    what: str
    columns: tuple[str, ...]
    ids: int  # how many leading columns are ids
    has_count: bool = True


_SECTIONS = (
    _Section("nodes", ("id", "x", "y", "z"), 1),
    _Section("members", ("id", "i", "j"), 3),
    _Section("materials", ("name", "E", "nu"), 1),
    _Section("sections", ("name", "A", "roll", "Iz", "J", "Iy"), 1),
    _Section("assignments", ("id", "material", "section"), 3, has_count=False),
    _Section("loads", ("nodes", *FORCES), 1),
    _Section("supports", ("nodes", *DOFS), 1),
)


class _Entry(NamedTuple):
    values: dict[str, Any]
    origin: FixedOrigin


def looks_like_fortran(source: Source) -> bool:
    """A heading, then a count on a line of its own. No deck starts so, unless with a block's keyword."""
    opening = _OPENING.match(source.plain[:4000])
    first_words = re.findall(r"^[ \t]*(\w+)", opening[0], re.MULTILINE) if opening else []
    return bool(opening) and not any(word.upper() in language.KEYWORDS for word in first_words)


def read_fortran(source: Source, files: Files) -> Model:
    draft = Draft(source.name)
    tables = [
        [_entry(draft, source, section, token) for token in rows]
        for section, rows in zip(_SECTIONS, _split(draft, source), strict=True)
    ]
    raise_errors(draft)
    nodes, members, materials, sections, assignments, loads, supports = tables
    whole = Location(source.name)
    draft.add(language.MODEL, whole, dimension="space", up="Y")
    for kind, entries in ((language.NODE, nodes), (language.MATERIAL, materials)):
        for values, origin in entries:
            draft.add(kind, origin, **values)
    _add_members(draft, members, assignments, _add_sections(draft, sections))
    for values, origin in loads:
        draft.add(language.NODAL, origin, **values | {"nodes": (values["nodes"],), "case": "default"})
    for values, origin in supports:
        flags = tuple(f"{values[name]:g}" for name in DOFS)
        draft.add(language.SUPPORT, origin, nodes=(values["nodes"],), held=flags)
    draft.add(analysis_language.STATIC, whole)
    draft.add(analysis_language.BUCKLING, whole, geometric="axial")
    return build_model(draft)


def _split(draft: Draft, source: Source) -> list[list[Token]]:
    """Each section's rows, checked against its count."""
    try:
        parts = cast("list[Tree[Any]]", grammar("fortran").parse(source.plain + "\n").children)
    except UnexpectedInput as fault:
        raise InputError(error("a heading should come first", source.at(max(fault.line, 1)))) from None
    runs: list[list[Token]] = [list(run) for part in parts if (run := cast("Any", part.children[1]).children)]
    sections = []
    for section in _SECTIONS:
        count = None
        if section.has_count:
            found = runs.pop(0) if runs else []
            if len(found) != 1 or not re.fullmatch("[0-9]{1,9}", found[0].strip(" \t;\n")):
                at = source.at(found[0].line or 1) if found else source.at(len(source.text.rstrip().split("\n")))
                raise InputError(*draft.errors, error(f"the count of {section.what} should stand here, alone", at))
            count = found[0]
        is_empty = count is not None and (not runs or len(_FIELD.findall(runs[0][0])) == 1)
        sections.append([] if is_empty or not runs else runs.pop(0))
        if count is not None and int(count.strip(" \t;\n")) != len(sections[-1]):
            text = f"the count says {count.strip()} {section.what}, but {counted(len(sections[-1]), 'row')} follow"
            draft.error(text, source.at(count.line or 1, count.column or 1))
    if runs:
        draft.error("these rows stand after the last section", source.at(runs[0][0].line or 1))
    return sections


def _entry(draft: Draft, source: Source, section: _Section, token: Token) -> _Entry:
    line, start = token.line or 1, token.column or 1
    fields = list(_FIELD.finditer(token))
    places = {
        name: source.at(line, start + field.start()) for name, field in zip(section.columns, fields, strict=False)
    }
    entry = _Entry({}, FixedOrigin(source.at(line, start), places))
    if len(fields) != len(section.columns):
        draft.error(f"a row of {section.what} has {len(section.columns)} fields, not {len(fields)}", entry.origin.row)
        return entry
    for k, (name, field) in enumerate(zip(section.columns, fields, strict=True)):
        try:
            if k < section.ids and not field[0].isdigit():
                raise ValueError(f"'{field[0]}' is not an id, which here is a whole number")
            entry.values[name] = name_key(field[0]) if k < section.ids else parse_number(field[0], True)
        except ValueError as fault:
            draft.error(str(fault), places[name])
    return entry


def _add_sections(draft: Draft, sections: list[_Entry]) -> dict[str, float]:
    """Returns each section's PSI, which in a deck belongs to the member."""
    rolls = {}
    for values, origin in sections:
        roll = rolls[values["name"]] = values.pop("roll")
        if roll:
            draft.warn(f"PSI={roll:g} is taken in degrees, as the roll of local y toward z", origin.fields["roll"])
        draft.add(language.SECTION, origin, **values)
    return rolls


def _add_members(draft: Draft, members: list[_Entry], assignments: list[_Entry], rolls: dict[str, float]) -> None:
    assigned: dict[str, _Entry] = {}
    known = {entry.values["id"] for entry in members}
    for entry in assignments:
        name = entry.values["id"]
        if name not in known:
            draft.error(f"element {name} is not defined", entry.origin.row)
        elif assigned.setdefault(name, entry) is not entry:
            first = assigned[name].origin.row.seen_from(draft.file)
            draft.error(f"element {name} already has its material and section, at {first}", entry.origin.row)
    for values, origin in members:
        assignment = assigned.get(values["id"])
        if assignment is None:
            draft.error(f"element {values['id']} is given no material and section", origin.row)
            continue
        roll = rolls.get(assignment.values["section"]) or None
        both = FixedOrigin(origin.row, assignment.origin.fields | origin.fields)
        draft.add(language.ELEMENT, both, **assignment.values | values, type="frame", roll=roll)
