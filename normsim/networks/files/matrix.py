"""Adjacency matrices in delimited text, and how to tell them from edge lists."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from normsim.networks.files.cells import SAMPLE, Row, Table, is_number
from normsim.networks.files.headings import end_columns, is_weight, paired_columns
from normsim.networks.files.listing import FormatError, Listing, numbered, quote

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}
# Source, target, weight and time: a numeric edge list is seldom wider.
_WIDEST_EDGE_LIST = 4
_FIX = (
    "Give an edge list the header 'source,target', or a matrix the same labels "
    "in its first row and first column."
)


def read_matrix(table: Table) -> Listing | None:
    """The table as an adjacency matrix, or None if it is an edge list."""
    rows = table.rows
    if len(rows) < 2 or end_columns(rows[0]):
        return None
    listing = _labelled(table) or _partly_labelled(table)
    if listing:
        listing.notes.append("read as an adjacency matrix")
    else:
        _refuse_oblong(table)
    return listing


def matrix_listing(names: list[str], matrix: np.ndarray) -> Listing:
    """Every entry other than zero is a link."""
    linked = matrix != 0
    symmetric = np.array_equal(linked, linked.T)
    ends = np.argwhere(np.triu(linked) if symmetric else linked)
    return Listing(names, ends, not symmetric, bool((matrix[linked] != 1).any()))


def entry(cell: str, line: int) -> float:
    value = _value(cell)
    if value is None:
        raise FormatError(
            f"{quote(cell)} in the matrix is not a number. Write 1 for a link and 0 for none.", line
        )
    return value


@lru_cache(maxsize=1024)
def _value(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if is_number(cell) else _WORDS.get(cell.lower())


def _numeric(rows: Sequence[Row], start: int = 0) -> bool:
    return all(_value(cell) is not None for row in rows[:SAMPLE] for cell in row[start:])


def _values(rows: Sequence[Row], lines: Sequence[int], start: int) -> np.ndarray:
    """The square of entries from column `start` on. Short rows make a triangle."""
    size = len(rows)
    lengths = [len(row) - start for row in rows]
    triangle = lengths in (list(range(size)), list(range(1, size + 1)))
    matrix = np.zeros((size, size))
    for index, (row, line) in enumerate(zip(rows, lines, strict=True)):
        cells = list(row[start:])
        if len(cells) != size and not triangle:
            raise FormatError(
                f"this row of the matrix has {len(cells)} entries, not {size}. "
                "Give it one for each agent.",
                line,
            )
        # People cross out the diagonal with "-", "x" or "NA".
        if index < len(cells) and _value(cells[index]) is None:
            cells[index] = ""
        matrix[index, : len(cells)] = [entry(cell, line) for cell in cells]
    return matrix


def _labelled(table: Table) -> Listing | None:
    """A matrix with labels both above and beside it."""
    top, body, lines = table.rows[0], table.rows[1:], table.lines[1:]
    if len(top) - len(body) not in (0, 1) or len(body) < 2:
        return None
    side = [row[0] for row in body]
    above = list(top[-len(side) :])
    # R writes the columns of unnamed or numbered agents as V1 or X1.
    if [re.sub(r"^[VX](?=\d)", "", label) for label in above] == side:
        above = side
    if sorted(above) != sorted(side):
        return None
    if len(top) > len(side) and is_number(top[0]):
        # Any symmetric matrix repeats its first row in its first column.
        if len(side) > 2 and _serial(side):
            raise FormatError(
                "the first row could be labels or data. If it holds labels, empty its first cell. "
                + _FIX,
                table.lines[0],
            )
        return None
    if len(top) == len(side) and (
        max(map(len, body)) <= len(top) or len(set(side)) < len(side) or not _numeric(body[:1], 2)
    ):
        return None  # Without a corner cell, the labels must be one cell short of the rows.
    if len(side) == 2 and not _numeric([body[0][2:], body[1][1:2]]):
        return None  # Two links can repeat the first row's names by chance.
    _check_labels(above, table.lines[0])
    row_of = {label: index for index, label in enumerate(side)}
    order = [row_of[label] for label in above]
    rows, lines = [body[index] for index in order], [lines[index] for index in order]
    return matrix_listing(above, _values(rows, lines, 1))


def _partly_labelled(table: Table) -> Listing | None:
    """A matrix with no labels, with labels above only, or with labels beside it only."""
    rows = table.rows
    width = len(rows[0])
    if abs(len(rows) - width) > 1 or any(len(row) != width for row in rows):
        return None
    top, left = int(len(rows) > width), int(len(rows) < width)
    body, lines = rows[top:], table.lines[top:]
    if not _numeric(body, left) or (top and (paired_columns(rows[0]) or is_weight(rows[0][-1]))):
        return None
    names = list(rows[0]) if top else [row[0] for row in rows] if left else numbered(width)
    if top or left:
        if all(map(is_number, names)) and not (len(names) > 2 and _serial(names)):
            return None
    elif not rows[0][0] and len(set(rows[0])) == width > 2:
        return None  # The corner of a matrix whose labels do not match.
    if not _is_adjacency(_values(body, lines, left), table):
        return None
    _check_labels(names, table.lines[0])
    return matrix_listing(names, _values(body, lines, left))


def _is_adjacency(matrix: np.ndarray, table: Table) -> bool:
    """Whether a square of numbers is a matrix. A small one may be a short edge list."""
    size = len(matrix)
    hollow = not matrix.diagonal().any()
    ends = matrix[:, :2]
    if size > _WIDEST_EDGE_LIST or (ends % 1).any() or (ends < 0).any():
        return True
    if size == 2:
        return hollow and matrix[0, 1] == matrix[1, 0]
    if np.isin(matrix, (0, 1)).all() or (hollow and np.array_equal(matrix, matrix.T)):
        return True
    if size < 2 or (not hollow and not (ends == 0).all(axis=1).any()):
        return False
    raise FormatError(f"this could be a weighted matrix or an edge list. {_FIX}", table.lines[0])


def _serial(labels: Sequence[str]) -> bool:
    """Whether the labels count up from 0 or 1."""
    return any(list(labels) == [str(n + first) for n in range(len(labels))] for first in (0, 1))


def _check_labels(labels: list[str], line: int) -> None:
    seen = set()
    for label in labels:
        if not label or label in seen:
            cause = f"the label {quote(label)} twice" if label else "an empty label"
            raise FormatError(f"the matrix has {cause}. Give each agent its own name.", line)
        seen.add(label)


def _refuse_oblong(table: Table) -> None:
    """The first two columns of a faulty or two-mode matrix must not pass for links."""
    top, body = table.rows[0], table.rows[1:SAMPLE]
    last = {row[-1] for row in table.rows[1:]}
    if len(last) > 2 and last == set(top[:-1]) and not all(map(is_number, last)):
        raise FormatError(
            "the matrix has its labels in the last column. Move them to the first.", table.lines[0]
        )
    if max(map(len, body)) < 3 or not _numeric(body, 1):
        return
    above, side = set(top[1:]) - {""}, {row[0] for row in table.rows[1:]}
    named = not all(map(is_number, above)) or not top[0]
    if named and len(above) > 2 and 2 * len(above & side) > len(above) and above != side:
        raise FormatError(
            f"{quote(min(above ^ side))} labels a row or a column of the matrix, but not both. "
            "Give rows and columns the same labels.",
            table.lines[0],
        )
    entries = [_value(cell) for row in body for cell in row[1:]]
    wide = max(map(len, body)) > _WIDEST_EDGE_LIST
    binary = len(body) > 1 and set(entries) == {0, 1}
    # In an edge list the second column holds agents, of which few are called 0.
    zeros = sum(len(row) > 1 and _value(row[1]) == 0 for row in body)
    if (binary and zeros) or (wide and zeros > len(body) / 4 and not paired_columns(top)):
        raise FormatError(
            f"this looks like a matrix, but not a square one with matching labels. {_FIX}",
            table.lines[0],
        )
