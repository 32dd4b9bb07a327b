"""Splits delimited text into rows of cells, for tables of values and for network files."""

import csv
import re
from collections.abc import Iterable, Iterator

from normsim.inputs.format_error import FormatError

DELIMITERS = "\t;,|"  # in order of preference
SPACE = " "

Row = tuple[str, ...]

_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_MISPLACED_QUOTE = (
    "a quotation mark does not close at the end of its cell, or the cell is too long. "
    'Quote whole cells, and write "" for a quotation mark inside one.'
)


def split_rows(
    lines: Iterable[str], delimiter: str, *, strict: bool, first_line: int = 1
) -> Iterator[tuple[int, Row]]:
    """Yield the line number and the trimmed cells of each row that is not empty.

    Each of `lines` keeps its line end, since a quoted cell may run over several lines.

    With `strict`, a misplaced quotation mark raises FormatError, and the delimiter SPACE stands
    for tabs too. Network files need that, because any stray text would become an agent's name.
    In a table of values, the check of each value finds such text.
    """
    rows: Iterator[tuple[int, Row]]
    if strict and delimiter == SPACE:
        rows = ((n, split_words(line, n)) for n, line in enumerate(lines, first_line))
    else:
        rows = _csv_rows(lines, delimiter, strict, first_line)
    return ((number, row) for number, row in rows if any(row))


def split_words(text: str, line: int) -> Row:
    """Split one line at white space, except inside double quotes."""
    if '"' not in text:
        return tuple(text.split())
    words = _WORD.findall(text)
    if any(bare.startswith('"') for _, bare in words):
        raise FormatError("a quotation mark is never closed. Close or remove it.", line)
    return tuple(bare or quoted.replace('""', '"').strip() for quoted, bare in words)


def _csv_rows(
    lines: Iterable[str], delimiter: str, strict: bool, first_line: int
) -> Iterator[tuple[int, Row]]:
    """Split lines with Python's csv module, and yield each row with the line where it starts."""
    if strict:
        # The strict reader finds unclosed quotes, but allows no space after a closing one.
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        lines = (padding.sub('"', line) if '" ' in line else line for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = first_line
    try:
        for cells in reader:
            yield number, tuple(map(str.strip, cells))
            number = first_line + reader.line_num
    except csv.Error as error:
        cause = _MISPLACED_QUOTE if strict else f"{error}. Check the quotes."
        raise FormatError(cause, number) from None
