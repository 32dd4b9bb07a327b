"""Reads a table with named columns from a CSV file as people save it, a workbook or a DataFrame."""

import logging
import math
import os
import re
import reprlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from normsim.errors import InputError, unknown
from normsim.inputs.csv_rows import split_rows
from normsim.inputs.format_error import FormatError
from normsim.inputs.table_heading import (
    ANY_DELIMITER,
    MAX_TITLES,
    NUMBER,
    NoHeadingError,
    delimiter_in,
    find_heading,
)
from normsim.inputs.text import expand_home, read_bytes, read_start, read_text, tidy_names
from normsim.parameters.kinds import spelling

FROM_PYTHON = "a DataFrame"
MISSING = ("", "na", "n/a", "#n/a", "nan", "<na>")
INDEX = re.compile(r"|unnamed:_\d+|x|\.\.\.1|index")  # what pandas and R call their row numbers
TOP_LINES = 100  # the heading must be within this many lines from the top
DECIMAL_COMMA = re.compile(r"[-−+]?\d*,\d+([eE][-+]?\d+)?")
THOUSANDS = re.compile(r"[-−+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?")  # as in 1.200 or 35.000,50


@dataclass(frozen=True)
class Table:
    """A table of values, with named columns and the origin of each row."""

    source: str  # the path as it was written, or FROM_PYTHON
    path: Path | None
    columns: list[str]
    rows: list[list[Any]]  # text from a file; a DataFrame's own values, with "" for a missing one
    lines: list[int]  # of each row in the file, or its number in the DataFrame, from 1
    delimiter: str = ""
    heading_line: int = 0

    def place(self, row: int) -> str:
        """Name a row for an error message, such as "points.csv, line 3"."""
        return f"{self.source}, {'line' if self.path else 'row'} {self.lines[row]}"

    def value(self, cell: Any) -> Any:
        """Return a cell with any number written in Python's way, or None if it is empty or NA."""
        if not isinstance(cell, str):
            return cell
        if THOUSANDS.fullmatch(cell) and self._has_points_between_thousands:
            return cell.replace(".", "").replace(",", ".")
        # In a comma-separated file, a quoted "1,000" could also mean a thousand.
        unclear = self.delimiter == "," and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell)
        if DECIMAL_COMMA.fullmatch(cell) and not unclear:
            return cell.replace(",", ".")
        return plain_value(cell)

    @cached_property
    def _has_points_between_thousands(self) -> bool:
        """Whether the table has decimal commas, and no number that must have a decimal point."""
        cells = dict.fromkeys(cell for row in self.rows for cell in row if isinstance(cell, str))
        grouped = [cell for cell in cells if THOUSANDS.fullmatch(cell)]
        has_commas = any(map(DECIMAL_COMMA.fullmatch, cells)) or "," in "".join(grouped)
        others = (cell for cell in cells if "." in cell and not THOUSANDS.fullmatch(cell))
        if not has_commas or not self.path:
            return False
        pointed = next(filter(NUMBER.fullmatch, others), None)
        warn = logging.getLogger("normsim").warning
        if pointed:
            message = "%s has decimal commas, but also %s, so the point in %s is a decimal point."
            warn(message, self.source, pointed, grouped[0])
        else:
            message = "%s has decimal commas, so a point stands between thousands: %s is %s."
            warn(message, self.source, grouped[0], grouped[0].replace(".", "").replace(",", "."))
        return not pointed

    def counts_rows(self, index: int) -> bool:
        """Say whether a column has a heading that pandas or R give, and numbers the rows.

        The numbers start at 0 or 1. Under no heading of their own, they may have been sorted.
        """
        if not INDEX.fullmatch(spelling(self.columns[index])):
            return False
        cells = [str(row[index]) for row in self.rows]
        order = list if self.columns[index].lower() in ("x", "index") else sorted
        counts = ([str(start + n) for n in range(len(cells))] for start in (0, 1))
        return any(order(cells) == order(count) for count in counts)

    def is_index(self, index: int) -> bool:
        """Say whether pandas or R added a column, so that it holds nothing of the user's.

        `x` and `index` may also name a user's own column. They are taken for added only if they
        count the rows, and stand before all of the user's.
        """
        heading = spelling(self.columns[index])
        if heading not in ("x", "index"):
            return bool(INDEX.fullmatch(heading))
        return self.counts_rows(index) and all(map(self.is_index, range(index)))


def plain_value(cell: Any) -> Any:
    """Return a cell as it is, or None if it is empty or NA."""
    return None if isinstance(cell, str) and cell.lower() in MISSING else cell


def is_frame(value: Any) -> bool:
    """Tell whether a value is a DataFrame, without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def check_length(source: str, rows: int, limit: float) -> None:
    """Raise InputError if a table has more rows than the limit."""
    if rows > limit:
        raise InputError(f"{source} has more than {limit:,} rows, which is the limit. Split it.")


def read_table(
    value: Any, known: Collection[str], what: str | None, limit: float = math.inf
) -> Table:
    """Read the `known` columns of a DataFrame or of the file at a path.

    Columns may be in any case and order, and get the spelling that they have in `known`. An unknown
    column that holds values is refused with the message that it is not `what`, such as "a
    parameter". If `what` is None, it is ignored.
    """
    try:
        table = read_whole_table(value, known, limit)
    except NoHeadingError as error:
        raise InputError(f"{error} Allowed: {', '.join(known)}.") from None
    kept = known_columns(table, known, what)
    if what and not kept:
        raise InputError(f"{table.source} has no rows of values below its heading.")
    rows = [[row[index] for index in kept.values()] for row in table.rows]
    return replace(table, columns=list(kept), rows=rows)


def known_columns(
    table: Table, known: Collection[str], what: str | None, besides: Collection[int] = ()
) -> dict[str, int]:
    """Return the place of each `known` column. See `read_table` for the others but `besides`."""
    names, kept = {spelling(name): name for name in known}, dict[str, int]()
    heading = f"{table.source}, line {table.heading_line}" if table.path else table.source
    for index, written in enumerate(table.columns):
        name = names.get(spelling(written))
        if name in kept:
            raise InputError(f"{heading}: the column {name} is there twice. Remove one.")
        if name:
            kept[name] = index
        elif (
            what
            and index not in besides
            and (kept or not INDEX.fullmatch(spelling(written)))
            and (written or table.path)
            and any(row[index] != "" for row in table.rows)
        ):
            raise InputError(f"{heading}: the column {unknown(written, what, known)}")
    return kept


def read_whole_table(
    value: Any,
    known: Collection[str],
    limit: float,
    sheet: str | None = None,
    headings: Sequence[str] | None = None,
) -> Table:
    """Read all columns of a DataFrame or of the file at a path, with their headings as written.

    The `known` headings help to find the heading below a title. `headings` name the columns of a
    file that has none. A table of more than `limit` rows is refused before the rest is read.
    """
    names = {spelling(name): name for name in known}
    if is_frame(value):
        check_length(FROM_PYTHON, len(value), limit)
        table = _from_frame(value, names)
    else:
        table = _from_file(os.fspath(value), names, limit, sheet, headings)
    if not table.rows:
        raise InputError(f"{table.source} has no rows of values below its heading.")
    return table


def _from_frame(frame: Any, names: dict[str, str]) -> Table:
    """Convert a DataFrame. An index that has no known name becomes a last column without one."""
    if any(spelling(name) in names for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.nlevels == 1 and "" not in frame.columns:
        frame = frame.assign(**{"": frame.index})
    # A float32 goes through text, so that 0.1 does not become 0.10000000149.
    narrow = {name: str for name, kind in frame.dtypes.items() if kind == "float32"}
    cells = frame.astype(narrow).astype(object).where(frame.notna(), "").values.tolist()
    lines = list(range(1, len(cells) + 1))
    return Table(FROM_PYTHON, None, list(map(str, frame.columns)), cells, lines)


def _text_of(source: str, limit: float, sheet: str | None) -> str:
    """Return the text of a file, or a workbook's sheet as CSV."""
    path = expand_home(source)
    if not os.path.isfile(path):  # noqa: PTH113 (never raises). A pipe can be read only once.
        return read_text(path)
    if read_bytes(path, lines=0).startswith(b"PK"):
        # Imported late, so that a config without a workbook need not load NumPy.
        from normsim.inputs.network_files.workbook import is_workbook, sheet_text

        if is_workbook(data := read_bytes(path)):
            try:
                return sheet_text(data, sheet)[1]
            except FormatError as error:
                advice = " Name one with the option sheet, or save it as CSV."
                raise InputError(f"{source}: {error}{advice * bool(error.alternatives)}") from None
    if sheet is not None:
        raise InputError(f"{source} is not a workbook, so it takes no sheet. Leave that out.")
    if limit < math.inf:  # If the start alone has too many rows, the rest need not be read.
        start = read_start(path, int(limit) + TOP_LINES)
        check_length(source, sum(1 for _ in re.finditer(r"\w.*", start)) - MAX_TITLES, limit)
    return read_text(path)


def _from_file(
    source: str,
    names: dict[str, str],
    limit: float,
    sheet: str | None,
    headings: Sequence[str] | None,
) -> Table:
    text = tidy_names(_text_of(source, limit, sheet))
    top = list(islice(_lines(text), TOP_LINES))
    first, delimiter = (0, delimiter_in(top)) if headings else find_heading(source, top, names)
    rows, numbers = _split(source, text, first, delimiter, limit + (not headings))
    if not rows:
        raise InputError(f"{source} is empty, but needs a heading and rows of values.")
    if headings:
        rows, numbers = [list(headings), *rows], [numbers[0], *numbers]
    check_length(source, len(rows) - 1, limit)
    columns = [rows[0][0].lstrip("# "), *rows[0][1:]]
    heading, lines = numbers[0], text.split("\n")
    rows, numbers = rows[1:], numbers[1:]
    _require_one_delimiter(f"{source}, line {heading}", columns, rows)
    named_rows = all(lines[number - 1].startswith('"') for number in numbers)
    # R's write.table gives the column of row names no heading.
    if named_rows and all(len(row) == len(columns) + 1 for row in rows):
        columns.insert(0, "")
    for row, number in zip(rows, numbers, strict=True):
        if any(row[len(columns) :]):
            hint = (
                " A decimal comma needs semicolons between the cells." if delimiter == "," else ""
            )
            raise InputError(
                f"{source}, line {number}: this row has {len(row)} cells, but the heading has "
                f"{len(columns)}.{hint}"
            )
        row[:] = row[: len(columns)] + [""] * (len(columns) - len(row))
    return Table(source, expand_home(source), columns, rows, numbers, delimiter, heading)


def _split(
    source: str, text: str, first: int, delimiter: str, most: float
) -> tuple[list[list[str]], list[int]]:
    """Return the rows from the line with the index `first` on, and the line number of each.

    It stops as soon as there are more than `most`.
    """
    body = _tidy_lines(islice(_lines(text), first, None), delimiter)
    rows: list[list[str]] = []
    numbers = []
    try:
        for number, row in split_rows(body, delimiter, strict=False, first_line=first + 1):
            rows.append(list(row))
            numbers.append(number)
            if len(rows) > most:
                break
    except FormatError as error:
        raise InputError(f"{source}, line {error.line}: {error}") from None
    return rows, numbers


def _lines(text: str) -> Iterator[str]:
    """Yield the lines of a text with their line ends, without splitting it all at once."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _tidy_lines(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    """Undo the comment marks of NumPy's savetxt, and trim lines that spaces separate.

    savetxt puts "# " before the heading, which is kept, and before any footer, which is blanked.
    """
    commented = False
    for index, line in enumerate(lines):
        if index == 0:
            commented = line.startswith("# ")
        if commented and line.startswith("# "):
            line = "\n" if index else line.removeprefix("# ")
        yield line.strip() + "\n" if delimiter == " " else line


def _require_one_delimiter(place: str, columns: list[str], rows: list[list[str]]) -> None:
    """Refuse a file whose heading has another delimiter than its rows.

    NumPy's savetxt writes such files: it copies the heading, whatever it puts between the values.
    """
    if len(columns) > 1 and rows and all(len(row) == 1 for row in rows):
        values = ANY_DELIMITER.split(rows[0][0])
        decimal_comma = re.fullmatch(r"-?\d+,\d+", rows[0][0])
        if len(values) == len(columns) and all(map(NUMBER.fullmatch, values)) and not decimal_comma:
            raise InputError(
                f"{place}: the heading separates its names in another way than the row "
                f"{reprlib.repr(rows[0][0])} separates its values. Use commas in both."
            )
