"""Converts a sheet of an Excel workbook to the text that saving it as CSV would give."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

from normsim.errors import unknown
from normsim.inputs import text
from normsim.inputs.format_error import FormatError
from normsim.inputs.network_files.listing import count, quote_few

_MAX_ROWS = 2**20  # Excel's own limit


def is_workbook(data: bytes) -> bool:
    """Tell whether the bytes are an .xlsx file."""
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        return data[:2] == b"PK" and "xl/workbook.xml" in _archive(data).namelist()
    return False


def _archive(data: bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(data))


def sheet_text(data: bytes, wanted: str | None) -> tuple[str, str]:
    """Return the name of the wanted sheet, and its cells as CSV with one line for each row."""
    # zipfile unpacks no more than the size that a member declares.
    if sum(member.file_size for member in _archive(data).infolist()) > text.MAX_BYTES:
        raise _too_large()
    try:
        # openpyxl warns of styles, which do not matter
        with warnings.catch_warnings(action="ignore"):
            name, rows = _read(data, wanted)
    except FormatError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        cause = " ".join(str(error).split())[:100]
        raise FormatError(f"the workbook is damaged ({cause}). Save it again.") from None
    width = max(map(len, rows), default=0)
    if len(rows) * width > text.MAX_BYTES // 8:
        raise _too_large()
    out = io.StringIO()
    padded = (row + [""] * (width - len(row)) for row in rows)
    csv.writer(out, lineterminator="\n").writerows(padded)
    return name, out.getvalue()


def _too_large() -> FormatError:
    return FormatError(f"the content is larger than the limit of {text.MAX_BYTES >> 20} MiB.")


def _read(data: bytes, wanted: str | None) -> tuple[str, list[list[str]]]:
    """Return the name and the rows of a sheet, with each formula replaced by its stored result."""
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(data), read_only=True)) as book:
        sheet = _choose(book.worksheets, wanted)
        rows, formulas = [], set()
        for cells in _rows(sheet):
            rows.append(_texts(cells))
            formulas |= {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}
    if formulas:
        with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            rows, results = [], []
            for cells in _rows(book[sheet.title]):
                rows.append(_texts(cells))
                # openpyxl fills a gap with a placeholder cell that has no `row`.
                placed = (cell for cell in cells if hasattr(cell, "row"))
                results += [cell for cell in placed if (cell.row, cell.column) in formulas]
        _require_calculated(results, data)
    return sheet.title, rows


def _choose(sheets: list[Any], wanted: str | None) -> Any:
    """Return the sheet with the wanted name or number, or else the only visible one with data."""
    if wanted is None:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        filled = [sheet for sheet in shown if any(map(_texts, _rows(sheet)))]
        if len(filled) > 1:
            titles = quote_few((sheet.title for sheet in filled), 20)
            raise FormatError(
                f"the workbook has {count(len(filled), 'sheet')} with data: {titles}.",
                alternatives={f"the network is on {s.title!r}": {"sheet": s.title} for s in filled},
                likeliest_first=False,
            )
        return (filled or sheets)[0]
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.title.strip().lower(): sheet for sheet in sheets}
    if wanted.lower() not in known:
        raise FormatError(unknown(wanted, "a sheet", [sheet.title for sheet in sheets]))
    return known[wanted.lower()]


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    """Yield the rows of a sheet. Raises FormatError if there are too many cells."""
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    seen = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        seen += len(cells)
        # Count cells, because empty ones take no room in the file but do in memory.
        if number > _MAX_ROWS or seen > text.MAX_BYTES // 8:
            raise _too_large()
        yield cells


def _require_calculated(results: list[Any], data: bytes) -> None:
    """Refuse formulas whose stored results are only placeholders.

    A library that writes a workbook cannot calculate it. openpyxl stores no result. XlsxWriter
    stores 0 for each, and asks the spreadsheet program to calculate when it opens the file.
    """
    pending = [cell for cell in results if cell.value is None and cell.data_type == "n"]
    if not any(cell.value for cell in results) and _asks_for_calculation(data):
        pending = results
    if pending:
        places = ", ".join(cell.coordinate for cell in pending[:6]) + ", ..." * (len(pending) > 6)
        subject = f"formulas in {places} were" if len(pending) > 1 else f"formula in {places} was"
        raise FormatError(
            f"the {subject} never calculated. "
            "Open the workbook in a spreadsheet program, recalculate it, and save it.",
            pending[0].row,
        )


def _asks_for_calculation(data: bytes) -> bool:
    """Tell whether the workbook asks to be calculated when it is opened."""
    # openpyxl cannot tell: it reports this setting as true where the file leaves it out.
    settings = _archive(data).read("xl/workbook.xml")
    return re.search(rb"""fullCalcOnLoad\s*=\s*["'](1|true)""", settings) is not None


def _texts(cells: tuple[Any, ...]) -> list[str]:
    """Return a row's cells as text, without the empty ones at its end."""
    texts = [_text(cell.value) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _text(value: Any) -> str:
    """Write a cell's value on one line, and a whole number without decimals."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).splitlines())
