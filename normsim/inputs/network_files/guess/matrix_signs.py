"""Guesses whether a table is a matrix, and whether its first row holds labels."""

from collections.abc import Sequence

import numpy as np

from normsim.inputs.csv_rows import Row
from normsim.inputs.format_error import FormatError
from normsim.inputs.network_files.cells import TOP_ROWS, Cells, is_number
from normsim.inputs.network_files.guess.columns import is_roster
from normsim.inputs.network_files.heading_words import (
    end_columns,
    is_time,
    is_weight,
    numbered_series,
    paired_columns,
)
from normsim.inputs.network_files.matrix import cell_number, labels_above, unmatched_label_error
from normsim.inputs.network_files.plan import EDGES, GAPS, MATRIX, NEIGHBOURS, TWO_MODE
from normsim.inputs.network_options import Options

# Source, target, weight and time: a numeric edge list is seldom wider.
WIDEST_EDGE_LIST = 4


def matrix_header(table: Cells, options: Options) -> bool | None:
    """Return whether a matrix has labels above it, or None if the table is not a matrix."""
    rows = table.rows
    if options.layout == "two_mode" and (table.width == 2 or end_columns(rows[0])):
        return None
    if options.layout and options.header is not None:
        return bool(options.header)
    if options.layout:
        words = any(cell_number(cell) is None and not _is_mark(cell) for cell in rows[0][1:])
        taller = options.layout == "matrix" and len(rows) > table.width
        has_corner = not rows[0][0] and all(rows[0][1:]) and len(set(rows[0])) == len(rows[0]) > 2
        return words or taller or has_corner or _is_labelled(table)
    if len(rows) < 2 or end_columns(rows[0]):
        return None
    header: bool | None = _is_labelled(table) or None
    if not header and is_roster(table):
        survey = numbered_series(rows[0][1:]) and not is_number(rows[0][0])
        square = MATRIX if abs(len(rows) - table.width) <= 1 else {}
        raise FormatError(
            "further columns name the same agents as the first.",
            alternatives=NEIGHBOURS | ({} if survey else EDGES | square),
        )
    header = header or _partly_labelled(table)
    if header is None:
        _check_faulty_matrix(table)
    elif options.header is not None and header != bool(options.header):
        raise FormatError("this could be a matrix or an edge list.", alternatives=MATRIX | EDGES)
    return header


def _is_mark(cell: str) -> bool:
    """Tell whether a cell is a gap, x, yes or no, which people write in a matrix for 0 or 1."""
    return cell in GAPS or cell.lower() in ("x", "yes", "no")


def _numeric(rows: Sequence[Row], start: int = 0) -> bool:
    """Tell whether the top rows hold only numbers and blanks from column `start` on."""
    return all(cell_number(cell) is not None for row in rows[:TOP_ROWS] for cell in row[start:])


def _is_labelled(table: Cells) -> bool:
    """Tell whether the same labels stand above and beside the entries."""
    top, size = table.rows[0], len(table.rows) - 1
    if len(top) - size not in (0, 1) or size < 2:
        return False
    body = table.rows[1:]
    side = [row[0] for row in body]
    if sorted(labels_above(top, side)) != sorted(side):
        return False
    crossed_out = top[0] in GAPS and len(set(side)) < size and all(map(is_number, side))
    if len(top) > size and (is_number(top[0]) or crossed_out):
        # Any symmetric matrix repeats its first row in its first column.
        if size > 2 and _count_up(side):
            raise FormatError(
                "the first row could be labels or data.",
                table.lines[0],
                {
                    "it holds labels": {"layout": "matrix", "header": True},
                    "it holds entries": {"layout": "matrix", "header": False},
                    **EDGES,
                },
            )
        return False
    if len(top) == size and (
        max(map(len, body)) <= size or len(set(side)) < size or not _numeric(body[:1], 2)
    ):
        return False  # Without a corner cell, the labels must be one cell short of the rows.
    # Two links can repeat the first row's names by chance.
    return size > 2 or _numeric([body[0][2:], body[1][1:2]])


def _partly_labelled(table: Cells) -> bool | None:
    """Recognise a matrix that has labels on at most one side.

    Return True for labels above it, False for labels beside it or none, and None for no matrix.
    """
    rows = table.rows
    first, width = rows[0], len(rows[0])
    if abs(len(rows) - width) > 1 or any(len(row) != width for row in rows):
        return None
    top, left = int(len(rows) > width), int(len(rows) < width)
    if not _numeric(rows[top:], left):
        return None
    matrix = np.array([[cell_number(cell) or 0.0 for cell in row[left:]] for row in rows[top:]])
    zero_diagonal = not matrix.diagonal().any()
    # R heads the columns of any table V1, V2 and so on.
    from_r = zero_diagonal and width > 2 and numbered_series(first) == [list(range(width))]
    timed = not zero_diagonal and any(map(is_time, first))
    if top and (paired_columns(first) or is_weight(first[-1]) or timed) and not from_r:
        return None
    if top or left:
        names = first if top else [row[0] for row in rows]
        if all(map(is_number, names)) and not (len(names) > 2 and _count_up(names)):
            return None
    elif not first[0] and len(set(first)) == width > 2:
        return None  # This is the empty corner of a matrix whose labels do not match.
    return bool(top) if _is_adjacency(matrix, table) else None


def _is_adjacency(matrix: np.ndarray, table: Cells) -> bool:
    """Tell whether a square of numbers is an adjacency matrix rather than a short edge list.

    Raises FormatError if it could be either.
    """
    size, ends = len(matrix), matrix[:, :2]
    zero_diagonal, symmetric = not matrix.diagonal().any(), np.array_equal(matrix, matrix.T)
    if size > WIDEST_EDGE_LIST or (ends % 1).any() or (ends < 0).any():
        listed = np.count_nonzero(matrix == 0) < size or len(set(matrix[:, 0])) == size
        if zero_diagonal or symmetric or not listed:
            return True
    elif size <= 2:
        return size == 2 and zero_diagonal and symmetric
    elif np.isin(matrix, (0, 1)).all() or (zero_diagonal and symmetric):
        return True
    elif not zero_diagonal and not symmetric and ends.any(axis=1).all():
        return False
    raise FormatError(
        "this could be a weighted matrix or an edge list.",
        table.lines[0],
        EDGES | MATRIX | NEIGHBOURS,
    )


def _count_up(labels: Sequence[str]) -> bool:
    """Tell whether the labels count up from 0 or 1."""
    return any(list(labels) == [str(n + first) for n in range(len(labels))] for first in (0, 1))


def _check_faulty_matrix(table: Cells) -> None:
    """Raise FormatError if the table looks like a faulty or two-mode matrix.

    Otherwise its first two columns would be read as links.
    """
    top, body = table.rows[0], table.rows[1:TOP_ROWS]
    if len(top) < 3 and max(map(len, body)) < 3:
        return
    last = {row[-1] for row in table.rows[1:]}
    if len(last) > 2 and last == set(top[:-1]) and not all(map(is_number, last - GAPS)):
        raise FormatError(
            "the matrix has its labels in the last column. Move them to the first.", table.lines[0]
        )
    cells = [cell for row in body for cell in row[1:]]
    if max(map(len, body)) < 3 or not all(cell_number(c) is not None or _is_mark(c) for c in cells):
        return
    above, side = set(top[1:]) - {""}, [row[0] for row in table.rows[1:]]
    named = not all(map(is_number, above)) or not top[0]
    if named and len(above) > 2 and len(above) / 2 < len(above & set(side)) and above != set(side):
        raise unmatched_label_error(top, side, table.lines[0])
    entries = {cell_number(cell) or 0.0 for cell in cells}
    binary = len(body) > 1 and entries <= {0, 1} and len(set(cells)) > 1
    # In an edge list the second column holds agents, of which few are called 0.
    zeros = sum(len(row) > 1 and not cell_number(row[1]) for row in body)
    wide = max(map(len, body)) > WIDEST_EDGE_LIST
    if (binary and zeros) or (wide and zeros > len(body) / 4 and not paired_columns(top)):
        square = MATRIX if abs(len(table.rows) - table.width) <= 1 else {}
        matrices = TWO_MODE | square if named and above.isdisjoint(side) else square | TWO_MODE
        raise FormatError(
            "this looks like a matrix, but not a square one of numbers with matching labels.",
            table.lines[0],
            matrices | ({} if binary else NEIGHBOURS | EDGES),
        )
