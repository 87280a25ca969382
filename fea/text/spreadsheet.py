"""Bytes to cell values: the one place that opens a workbook for reading."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from fea import limits
from fea.errors import InputError, Location, error, missing_extra

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384  # the format's own limits

_OLD_CONTAINER = b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "save it as an Excel workbook (.xlsx)"
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def is_workbook(data: bytes) -> bool:
    """Whether this is a zip, or Excel's older container."""
    return data.startswith((b"PK\x03\x04", _OLD_CONTAINER))


def open_workbook(
    name: str, data: bytes, wanted: Callable[[str], object] = lambda sheet: True
) -> dict[str, list[list[object]]]:
    """Each sheet's rows from row 1, and each row's values from column A, with blanks at the end cut off.

    A blank cell is None and a formula is its stored value. A sheet that is not `wanted` is given no rows.
    """
    try:
        _check_container(name, data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would not keep
            return _sheets(name, data, wanted)
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile, the XML parser and openpyxl raise nearly every kind on a damaged file
        raise _refusal(name, f"this workbook is damaged and cannot be read; open it and {_SAVE_AGAIN}") from None


def cell_place(name: str, sheet: str, row: int = 0, column: int = 0) -> Location:
    """Prints as `roof.xlsx[Barras]:5:3`."""
    return Location(f"{name}[{sheet}]", row, column)


def column_letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def _refusal(name: str, text: str) -> InputError:
    return InputError(error(text, Location(name)))


def _archive(data: bytes) -> Any:
    import zipfile  # here, as every run asks `is_workbook`

    return zipfile.ZipFile(io.BytesIO(data))


def _check_container(name: str, data: bytes) -> None:
    if data.startswith(_OLD_CONTAINER):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise _refusal(name, "this workbook is encrypted; save a copy with no password")
        raise _refusal(name, f"this is an old .xls file, or another old Office file; {_SAVE_AGAIN}")
    with _archive(data) as archive:
        entries = archive.infolist()
    names = {entry.filename for entry in entries}
    if any(entry.flag_bits & 1 for entry in entries):
        raise _refusal(name, "this workbook is encrypted; save a copy with no password")
    # zipfile unpacks no more than an entry declares, so the declared sizes bound the work.
    if sum(entry.file_size for entry in entries) > limits.WORKBOOK_UNPACKED_BYTES:
        most = limits.WORKBOOK_UNPACKED_BYTES // 10**6
        raise _refusal(name, f"unpacked, this workbook is larger than the limit of {most} MB")
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise _refusal(name, f"this is an {'.ods' if 'content.xml' in names else '.xlsb'} file; {_SAVE_AGAIN}")
    if not any(each.startswith("xl/") for each in names):
        raise _refusal(name, "this is a zip archive, but not a workbook")


def _sheets(name: str, data: bytes, wanted: Callable[[str], object]) -> dict[str, list[list[object]]]:
    sheets: dict[str, list[list[object]]] = {}
    with_formulas = set()
    room = limits.WORKBOOK_CELLS
    for sheet in _worksheets(data, stored_values=False):
        rows = sheets[sheet.title] = []
        for cells in _rows(name, sheet) if wanted(sheet.title) else ():
            room -= len(cells)
            if room < 0:
                text = f"this workbook spreads over more than the limit of {limits.WORKBOOK_CELLS:,} cells"
                raise InputError(error(text, cell_place(name, sheet.title, len(rows) + 1)))
            rows.append([_FORMULA if cell.data_type == "f" else cell.value for cell in cells])
            if _FORMULA in rows[-1]:
                with_formulas.add(sheet.title)
    if with_formulas:
        zero_is_stand_in = _awaits_calculation(data)
        for sheet in _worksheets(data, stored_values=True):
            if sheet.title in with_formulas:
                _fill_formulas(name, sheet, sheets[sheet.title], zero_is_stand_in)
    return {title: _trimmed(rows) for title, rows in sheets.items()}


_FORMULA = object()


def _worksheets(data: bytes, stored_values: bool) -> list[Any]:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise missing_extra("xlsx", "reading a workbook") from None
    return list(load_workbook(io.BytesIO(data), read_only=True, data_only=stored_values, keep_links=False).worksheets)


def _rows(name: str, sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the stated size may be far too large, or too small and cut rows off
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > SHEET_ROWS or len(cells) > SHEET_COLUMNS:
            text = f"this sheet is damaged: it goes past {SHEET_ROWS:,} rows or {SHEET_COLUMNS:,} columns"
            raise InputError(error(text, cell_place(name, sheet.title)))
        yield cells


def _awaits_calculation(data: bytes) -> bool:
    """Some libraries store 0 for every formula, and ask the spreadsheet to calculate on opening."""
    with _archive(data) as archive:
        path = "xl/workbook.xml"
        return path in archive.namelist() and bool(_AWAITS_CALCULATION.search(archive.read(path)))


def _fill_formulas(name: str, sheet: Any, rows: list[list[object]], zero_is_stand_in: bool) -> None:
    for number, (values, cells) in enumerate(zip(rows, _rows(name, sheet), strict=True), 1):
        for k in [k for k, value in enumerate(values) if value is _FORMULA]:
            values[k] = cells[k].value
            is_empty_text = cells[k].data_type == "str"
            if (values[k] is None and not is_empty_text) or (values[k] == 0 and zero_is_stand_in):
                text = f"the formula in cell {column_letters(k + 1)}{number} has no stored value"
                remedy = "open the workbook in a spreadsheet, recalculate and save it"
                raise InputError(error(f"{text}; {remedy}", cell_place(name, sheet.title, number, k + 1)))


def _trimmed(rows: list[list[object]]) -> list[list[object]]:
    for values in rows:
        while values and values[-1] is None:
            values.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows
