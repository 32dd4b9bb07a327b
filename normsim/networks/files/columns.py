"""Find the header of an edge list, if it has one, and the two columns that hold the agents."""

import re
from itertools import islice

from normsim.networks.files.cells import SAMPLE, SPACE, Row, Table, is_number
from normsim.networks.files.headings import end_columns, is_attribute, paired_columns
from normsim.networks.files.listing import FormatError, quote

MISSING = ("", "na", "nan", "n/a", "null", "none", "-", "inf")


def find_columns(table: Table) -> tuple[Row | None, tuple[int, int]]:
    """The header, which is taken off the table, and the source and target columns."""
    first = table.rows[0]
    columns = end_columns(first)
    if not columns:
        if commented := _commented_header(table):
            return commented
        if not _is_header(table):
            _refuse_size_line(table)
            _refuse_leading_column(table)
            return None, (0, 1)
        columns = paired_columns(first) or _guess_columns(table)
        if len(first) > 2:
            source, target = (quote(first[column]) for column in columns)
            table.notes.append(f"links taken from the columns {source} and {target}")
    table.skip("header")
    return first, columns


def _commented_header(table: Table) -> tuple[Row, tuple[int, int]] | None:
    """A header such as SNAP's "# FromNodeId ToNodeId"."""
    for comment in reversed(table.comments):
        words = comment.lstrip("#%/ \t").split(
            None if table.delimiter == SPACE else table.delimiter
        )
        columns = end_columns(words)
        # A sentence with "from" and "to" in it is no header.
        if columns and len(words) == len(table.rows[0]) and abs(columns[0] - columns[1]) == 1:
            return tuple(words), columns
    return None


def _is_header(table: Table) -> bool:
    """Whether a first row that does not say "source" and "target" is a header all the same."""
    first, sample = table.rows[0], table.rows[1:SAMPLE]
    ends = first[:2]
    if len(first) < 2 or not sample or all(map(is_number, ends)):
        return False
    if not first[0] and len(first) > 2 and all(row[0].isdecimal() for row in sample):
        return True  # Above the row numbers that pandas and R write.
    below = {cell for row in islice(table.rows, 1, None) for cell in row[:2]}
    if all(map(is_number, below)):
        if not any(map(is_number, ends)):
            return True
    elif not below.isdisjoint(ends) or not all(ends):
        return False
    else:
        for column, cell in enumerate(first):
            cells = {row[column] for row in sample if column < len(row)} - {""}
            if cells and all(map(_has_digits_only, cells)) and cell.lower() not in MISSING:
                return not _has_digits_only(cell)
            if column > 1 and cell in cells:
                return False
        if {_shape(cell) for cell in ends} <= {_shape(cell) for cell in below}:
            return False
        if paired_columns(first) or any(cell and is_attribute(cell) for cell in first):
            return True
    raise FormatError(
        f"{table.show(0)} could be a header or a link. Replace a header's words with "
        f"{_header_text(table)}, or add that line above a link.",
        table.lines[0],
    )


def _has_digits_only(cell: str) -> bool:
    """Whether a cell is a number, a date or a time."""
    return is_number(cell) or re.fullmatch(r"\d[\d\s:/.TZ+-]*", cell) is not None


def _shape(name: str) -> str:
    """What the names of a series have in common: p1, p2, p3 or A, B, C."""
    return "" if len(name) == 1 else re.sub(r"\d+", "0", name)


def _header_text(table: Table) -> str:
    return f"'source{table.delimiter}target'".replace("\t", "<tab>")


def _column(rows: list[Row], column: int) -> set[str]:
    return {row[column] for row in rows if column < len(row)}


def _guess_columns(table: Table) -> tuple[int, int]:
    """The columns of agents under a header of unfamiliar words."""
    header, body = table.rows[0], table.rows[1:]
    if [cell.lower() for cell in header[:2]] in (["id", "label"], ["id", "name"]):
        raise FormatError(
            "this is a table of nodes, not of links. Export the table of edges.", table.lines[0]
        )
    free = [column for column, cell in enumerate(header) if not is_attribute(cell)]
    if len(header) == 2 and "weight" in map(str.lower, header):
        raise FormatError(
            f"{table.show(0)} has only one column of agents. Add the other end of each link.",
            table.lines[0],
        )
    if len(header) == 2 or free == [1]:
        return 0, 1
    if len(free) == 2 and (free == [0, 1] or header[0].lower() != "id"):
        return free[0], free[1]
    if len(free) > 1:
        # The two ends draw on the same names.
        first, second = (_column(body, column) for column in free[:2])
        if 4 * len(first & second) >= len(first | second):
            return free[0], free[1]
    raise FormatError(
        f"the header {table.show(0)} does not say which columns hold the two ends of a link. "
        "Name them 'source' and 'target'.",
        table.lines[0],
    )


def _refuse_size_line(table: Table) -> None:
    """Some programs start with "agents links" or "agents agents links"."""
    first, links = table.rows[0], len(table.rows) - 1
    if first[-1] != str(links) or not first[0].isdecimal() or len(set(first[:-1])) != 1:
        return
    agents = len({cell for row in table.rows[1:] for cell in row[:2]})
    # In a short list of small numbers the match is usually chance.
    if len(first) == 3 or (first[0] == str(agents) and links > 10):
        raise FormatError(
            f"{table.show(0)} could be a link or the numbers of agents and links. Delete the "
            f"line, or add the header {_header_text(table)} above a link.",
            table.lines[0],
        )


def _refuse_leading_column(table: Table) -> None:
    """Times or row numbers may come before the agents."""
    sample = table.rows[:SAMPLE]
    first, second, third = (_column(sample, column) for column in range(3))
    if len(first) > 2 and first.isdisjoint(second) and 2 * len(second & third) >= len(second):
        raise FormatError(
            "the second and third columns share names, and the first has none of them. "
            "Add a header that marks two columns as 'source' and 'target'.",
            table.lines[0],
        )
