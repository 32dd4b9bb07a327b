"""Reads a table with named columns from a CSV file, as people save it, or from a DataFrame."""

import math
import os
import re
import reprlib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from normsim.errors import InputError, unknown
from normsim.inputs.csv_rows import DELIMITERS, split_rows
from normsim.inputs.format_error import FormatError
from normsim.inputs.text import expand_home, read_start, read_text, tidy_names
from normsim.parameters.kinds import spelling

FROM_PYTHON = "a DataFrame"
MISSING = ("", "na", "n/a", "#n/a", "nan", "<na>")
INDEX = re.compile(r"|unnamed:_\d+|x|\.\.\.1|index")  # what pandas and R call their row numbers
MAX_TITLES = 10
TOP_LINES = 100  # the heading must be within this many lines from the top
ANY_DELIMITER = re.compile(rf"[\s{re.escape(DELIMITERS)}]+")
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Table:
    """A table of values, with named columns and the origin of each row."""

    source: str  # the path as it was written, or FROM_PYTHON
    path: Path | None
    columns: list[str]  # in the caller's spelling, not the file's
    rows: list[list[Any]]  # text from a file; a DataFrame's own values, with "" for a missing one
    lines: list[int]  # of each row in the file, or its number in the DataFrame, from 1
    delimiter: str = ""

    def place(self, row: int) -> str:
        """Name a row for an error message, such as "points.csv, line 3"."""
        return f"{self.source}, {'line' if self.path else 'row'} {self.lines[row]}"

    def records(self) -> Iterator[dict[str, Any]]:
        """Yield each row as a mapping from column to cell."""
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def value(self, cell: Any) -> Any:
        """Return a cell with any decimal comma made a point, or None if it is empty or NA."""
        if not isinstance(cell, str):
            return cell
        # In a comma-separated file, a quoted "1,000" could also mean a thousand.
        unclear = self.delimiter == "," and re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell)
        if re.fullmatch(r"[-−+]?\d*,\d+([eE][-+]?\d+)?", cell) and not unclear:
            return cell.replace(",", ".")
        return None if cell.lower() in MISSING else cell


def is_frame(value: Any) -> bool:
    """Tell whether a value is a DataFrame, without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def check_length(source: str, rows: int, limit: float) -> None:
    """Raise InputError if a table has more rows than the limit."""
    if rows > limit:
        raise InputError(f"{source} has more than {limit:,} rows, which is the limit. Split it.")


def read_table(
    value: Any,
    known: Collection[str],
    what: str | None,
    limit: float = math.inf,
    keep_others: bool = False,
) -> Table:
    """Read the `known` columns of a DataFrame or of the CSV file at a path.

    Columns may be in any case and order. An unknown column that holds values is refused with the
    message that it is not `what`, such as "a parameter". If `what` is None, it is ignored. A table
    of more than `limit` rows is refused before the rest of it is read.
    """
    names = {spelling(name): name for name in known}
    if is_frame(value):
        check_length(FROM_PYTHON, len(value), limit)
        table = _from_frame(value, names)
        heading = FROM_PYTHON
    else:
        table, line = _from_file(os.fspath(value), names, limit)
        heading = f"{table.source}, line {line}"
    kept: dict[str, int] = {}
    for index, written in enumerate(table.columns):
        name = names.get(spelling(written))
        if keep_others and not _holds_row_numbers(table, index, first=not kept):
            name = name or written
        if name in kept:
            raise InputError(f"{heading}: the column {name} is there twice. Remove one.")
        if name:
            kept[name] = index
        elif (
            what
            and (kept or not INDEX.fullmatch(spelling(written)))
            and any(row[index] != "" for row in table.rows)
        ):
            raise InputError(f"{heading}: the column {unknown(written, what, known)}")
    if not table.rows or (what and not kept):
        raise InputError(f"{table.source} has no rows of values below its heading.")
    rows = [[row[index] for index in kept.values()] for row in table.rows]
    return Table(table.source, table.path, list(kept), rows, table.lines, table.delimiter)


def _holds_row_numbers(table: Table, index: int, first: bool) -> bool:
    """Say whether pandas or R added this column to number the rows.

    `x` and `index` may also name a user's own column. They are taken for row numbers only if they
    come `first`, before any column that is kept, and count up from 0 or 1.
    """
    heading = spelling(table.columns[index])
    if heading not in ("x", "index"):
        return bool(INDEX.fullmatch(heading))
    cells = [str(row[index]) for row in table.rows]
    return first and any(cells == [str(start + n) for n in range(len(cells))] for start in (0, 1))


def _from_frame(frame: Any, names: dict[str, str]) -> Table:
    """Convert a DataFrame. Its index becomes a column if it has a known name."""
    if any(spelling(name) in names for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    # A float32 goes through text, so that 0.1 does not become 0.10000000149.
    narrow = {name: str for name, kind in frame.dtypes.items() if kind == "float32"}
    cells = frame.astype(narrow).astype(object).where(frame.notna(), "").values.tolist()
    lines = list(range(1, len(cells) + 1))
    return Table(FROM_PYTHON, None, list(map(str, frame.columns)), cells, lines)


def _from_file(source: str, names: dict[str, str], limit: float) -> tuple[Table, int]:
    """Read all columns of a file. Return the table and the line of its heading."""
    path = expand_home(source)
    if limit < math.inf:  # if the start alone has too many rows, this refuses the file
        _split(source, read_start(path, int(limit) + TOP_LINES), names, limit)
    text = tidy_names(read_text(path))
    rows, numbers, delimiter = _split(source, text, names, limit)
    if not rows:
        raise InputError(f"{source} is empty, but needs a heading and rows of values.")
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
    return Table(source, path, columns, rows, numbers, delimiter), heading


def _split(
    source: str, text: str, names: dict[str, str], limit: float
) -> tuple[list[list[str]], list[int], str]:
    """Return the rows from the heading on, the line number of each, and the delimiter."""
    top = list(islice(_lines(text), TOP_LINES))
    first, delimiter = _find_heading(source, top, names)
    body = _tidy_lines(islice(_lines(text), first, None), delimiter)
    rows: list[list[str]] = []
    numbers = []
    try:
        for number, row in split_rows(body, delimiter, strict=False, first_line=first + 1):
            check_length(source, len(rows), limit)
            rows.append(list(row))
            numbers.append(number)
    except FormatError as error:
        raise InputError(f"{source}, line {error.line}: {error}") from None
    return rows, numbers, delimiter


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


def _find_heading(source: str, lines: list[str], names: dict[str, str]) -> tuple[int, str]:
    """Return the index of the heading among the lines, and its delimiter.

    The heading is the line that names the most known columns. It may stand below a title.
    """

    def known(index: int, delimiter: str) -> int:
        """Count the known columns that a line names if it is split at this delimiter."""
        cells = lines[index].split(delimiter)
        return len({spelling(cell.strip('"# \n')) for cell in cells} & names.keys())

    def spaces_separate(index: int) -> bool:
        """Tell whether each word of a line is a known column or has a value in each row below."""
        words = len(lines[index].removeprefix("# ").split())
        if words < 2:
            return False
        below = [lines[each] for each in filled if each > index]
        aligned = all(len(line.split()) == words and _has_number(line) for line in below)
        delimited = any(mark in line for line in [lines[index], *below] for mark in DELIMITERS)
        return known(index, " ") == words or (bool(below) and aligned and not delimited)

    filled = [index for index, line in enumerate(lines) if line.strip()][:MAX_TITLES]
    if not filled:
        return 0, ","
    # Try spaces last, as they also occur in names, and in titles that mention a column.
    found = [(index, delimiter) for index in filled for delimiter in DELIMITERS]
    found += [(index, " ") for index in filled if spaces_separate(index)]
    index, delimiter = max(
        found, key=lambda each: (known(*each), -each[0], each[1] in lines[each[0]])
    )
    if not known(index, delimiter) and all(_has_number(lines[each]) for each in filled):
        raise InputError(
            f"{source}, line {index + 1}: the heading is missing, as the file starts with the "
            f"values {reprlib.repr(lines[index].strip())}. Add a first line that names each "
            f"column. Allowed: {', '.join(names.values())}."
        )
    return index, delimiter


def _has_number(line: str) -> bool:
    return any(NUMBER.fullmatch(cell.strip('"')) for cell in ANY_DELIMITER.split(line))
