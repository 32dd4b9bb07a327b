"""Delimited text: clear what surrounds the data, then read a matrix or an edge list."""

import re
from itertools import chain, islice

from normsim.networks.files.cells import SHEET_ERROR, Row, Table, is_number, split_table
from normsim.networks.files.edge_list import read_edge_list
from normsim.networks.files.headings import end_columns
from normsim.networks.files.listing import FormatError, Listing
from normsim.networks.files.matrix import read_matrix

_MAX_TITLES = 10


def read_table(text: str) -> Listing:
    table = split_table(text)
    if "#" in text:
        _drop_tight_comments(table)
    if not table.rows:
        return Listing([], [])
    _skip_titles(table)
    _drop_empty_columns(table)
    listing = read_matrix(table) or read_edge_list(table)
    listing.notes = table.notes + listing.notes
    return listing


def _drop_tight_comments(table: Table) -> None:
    """Decide whether lines such as "#word" are comments or start with a hashtag."""
    marked = {index for index, row in enumerate(table.rows) if row[0].startswith("#")}
    marked -= {index for index in marked if SHEET_ERROR.fullmatch(table.rows[index][0])}
    if not marked or any(len(row) > 1 and row[1].startswith("#") for row in table.rows):
        return
    kept = [index for index in range(len(table.rows)) if index not in marked]
    model = table.rows[kept[-1] if kept else -1]
    for index in sorted(marked):
        row = table.rows[index]
        if len(row) == len(model) and not is_number(model[0]) and not end_columns(row):
            raise FormatError(
                f"{table.show(index)} could be a comment or a link. Put a space after the # of "
                "a comment, or remove the # from names.",
                table.lines[index],
            )
        if not kept or index < kept[0]:
            table.comments.append(table.delimiter.join(row))
    table.rows = [table.rows[index] for index in kept]
    table.lines = [table.lines[index] for index in kept]


def _skip_titles(table: Table) -> None:
    top = table.rows[: _MAX_TITLES + 1]
    header = next((index for index, row in enumerate(top) if end_columns(row)), None)
    if header is not None:
        for _ in range(header):
            if _has_names(table):
                raise FormatError(
                    f"{table.show(0)} looks like a link, but stands above the header. "
                    "Move the header to the top.",
                    table.lines[0],
                )
            table.skip("title")
        return
    for _ in top[:-1]:
        if not _is_title(table):
            return
        table.skip("title")


def _is_title(table: Table) -> bool:
    """Whether the first row is a title, in a table without a header that settles it."""
    first, last = table.rows[0], table.rows[-1]
    if len(_filled(first)) == 1:
        return not _has_names(table)
    # A title that has the delimiter in it stands out only above numbers or a matrix's corner.
    return (
        len(first) != len(last)
        and not is_number(_filled(first)[0])
        and (all(map(is_number, last)) or not table.rows[1][0])
        and not _has_names(table)
    )


def _has_names(table: Table) -> bool:
    """Whether the first row may be a link, or what is left of one."""
    cells = _filled(table.rows[0])
    if len(cells) == 1:
        words = re.split(r"[\s,;|]+", cells[0])
        if len(words) > 1 and all(map(is_number, words)):
            return True
        if is_number(cells[0]) and len(table.rows[0]) == 1:
            return False  # The number of agents or links.
        cells += words if len(words) == 2 else []
    elif all(map(is_number, cells[:2])):
        return True
    words = [cell for cell in cells[:3] if not is_number(cell) or len(cells) == 1]
    below = chain.from_iterable(islice(table.rows, 1, None))
    return not set(words).isdisjoint(below)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _drop_empty_columns(table: Table) -> None:
    """Spreadsheets leave them beside a table, and tabs that align leave them within it."""
    empty = set(range(max(map(len, table.rows))))
    for row in table.rows:
        empty.difference_update(column for column, cell in enumerate(row) if cell)
        if not empty:
            return
    table.rows = [
        tuple(cell for column, cell in enumerate(row) if column not in empty) for row in table.rows
    ]
