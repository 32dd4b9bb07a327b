"""Reads an experiment's `points`, a table in which each row is one point."""

import os
import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from normsim.errors import InputError, unknown
from normsim.experiments.naming import told_apart
from normsim.inputs.table import check_length, is_frame, read_table
from normsim.parameters import Point
from normsim.parameters.kinds import Kind, as_text, spelling
from normsim.parameters.point import added_by, read_value

POINT = "point"  # the dataset's dimension, and the column that names the rows
MAX_POINTS = 100_000
LEFT_OUT = object()  # the cell of a parameter that one row of a list leaves out


@dataclass(frozen=True)
class PointTable:
    """The values of a table of points, by column, with a label for each row."""

    columns: dict[str, list[Any]] = field(default_factory=dict)
    labels: list[int] | list[str] = field(default_factory=list)
    places: list[str] = field(default_factory=list)  # where each row was written
    path: Path | None = None
    partial: frozenset[str] = frozenset()  # the columns that some rows leave to `fixed`

    def rows(self) -> list[dict[str, Any]]:
        cells = zip(*self.columns.values(), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]


def read_points(
    written: Any,
    model: type[Point],
    fixed: Mapping[str, Any],
    functions: Iterable[Any],
    deferred: bool = False,
) -> PointTable:
    """Read a table of points from a path, a DataFrame or a list of mappings.

    `fixed` has the values for the parameters that a row leaves out. `functions` are the
    experiment's other values that may add parameters. With `deferred`, the files that cells name
    are left unread.
    """
    read_cells = _cells_of_list if isinstance(written, list | tuple) else _cells_of_table
    cells, places, _ = read_cells(written, model.model_fields, strict=False)
    functions = list(functions)
    for key in cells.keys() & model.functions:  # functions decide which other columns may exist
        column = _fill_gaps(key, cells[key], model, fixed, [])
        if all(model.is_built_in(key, cell) for cell in column):
            functions += _read_column(key, column, model.kind(key), places)
    added = added_by(functions)
    cells, places, path = read_cells(written, [*model.model_fields, *added], strict=True)
    labels = _labels(cells.pop(POINT, None), written, places)
    if not cells:
        raise InputError(
            f"{places[0]}: the table of points has no parameter. Add one, such as treasure."
        )
    columns = {}
    for key, column in cells.items():
        column = _fill_gaps(key, column, model, fixed, functions)
        kind = model.kind(key, added)
        columns[key] = _read_column(key, column, kind.deferred if deferred else kind, places)
    partial = frozenset(key for key in cells if any(cell is LEFT_OUT for cell in cells[key]))
    return PointTable(columns, labels, places, path, partial)


def _fill_gaps(
    key: str, cells: list[Any], model: type[Point], fixed: Mapping[str, Any], functions: list[Any]
) -> list[Any]:
    """Return a column's cells, with a value in each row that leaves it out."""
    if all(cell is not LEFT_OUT for cell in cells):
        return cells
    filler = _value_for_gaps(key, model, fixed, functions)
    return [filler if cell is LEFT_OUT else cell for cell in cells]


def _value_for_gaps(
    key: str, model: type[Point], fixed: Mapping[str, Any], functions: list[Any]
) -> Any:
    """Return the value for the rows that leave `key` out: the fixed one, or else the default."""
    spelled = {spelling(each): value for each, value in fixed.items()}
    if spelling(key) in spelled:
        return spelled[spelling(key)]
    defaults = {added_by([function]).get(key) for function in functions} - {None}
    if not defaults:
        return model.model_fields[key].default
    if len(defaults) > 1:
        raise InputError(
            f"Some rows of points leave out {key}, and your functions have different defaults "
            "for it. Give it in every row."
        )
    return defaults.pop()


Cells = tuple[dict[str, list[Any]], list[str], Path | None]


def _cells_of_table(written: Any, known: Iterable[str], strict: bool) -> Cells:
    """Return the cells of a file or DataFrame by column, each row's place, and the path.

    With `strict`, a column that is not `known` is refused.
    """
    if not (is_frame(written) or isinstance(written, str | os.PathLike)):
        raise InputError(
            f"points is {'empty' if written is None else reprlib.repr(written)}, but must be the "
            "path of a CSV file, or a list such as [{treasure: 4}, {treasure: 9, penalty: 10}]."
        )
    table = read_table(written, [POINT, *known], "a parameter" if strict else None, MAX_POINTS)
    cells = {
        key: [row[index] if key == POINT else table.value(row[index]) for row in table.rows]
        for index, key in enumerate(table.columns)
    }
    return cells, list(map(table.place, range(len(table.rows)))), table.path


def _cells_of_list(written: Sequence[Any], known: Iterable[str], strict: bool) -> Cells:
    """Do for a list of mappings what `_cells_of_table` does for a file."""
    if not written:
        raise InputError(f"points has 0 rows, but must have 1 to {MAX_POINTS:,}.")
    check_length("points", len(written), MAX_POINTS)
    names = {spelling(key): key for key in (POINT, *known)}
    cells: dict[str, list[Any]] = {}
    places = []
    for index, row in enumerate(written):
        lines = list(getattr(row, "places", {}).values())  # only a config's rows have places
        places.append(", ".join([*lines[:1], f"row {index + 1} of points"]))
        if not isinstance(row, Mapping):
            raise InputError(
                f"{places[-1]} is {reprlib.repr(row)}, but must be a mapping such as "
                "{treasure: 4, penalty: 10}."
            )
        for word, cell in row.items():
            if key := names.get(spelling(word)):
                if key not in cells:
                    cells[key] = [LEFT_OUT] * len(written)
                if cells[key][index] is not LEFT_OUT:
                    raise InputError(f"{places[-1]}: {key} is given twice.")
                cells[key][index] = cell
            elif strict:
                raise InputError(f"{places[-1]}: {unknown(word, 'a parameter', known)}")
    return cells, places, None


def _read_column(key: str, cells: list[Any], kind: Kind, places: list[str]) -> list[Any]:
    """Read a column's cells. Each text or object is read once, however many rows have it."""
    identities = [cell if isinstance(cell, str) else id(cell) for cell in cells]
    written, read = {}, {}
    for identity, cell, place in zip(identities, cells, places, strict=True):
        if identity not in read:
            try:
                read[identity] = read_value(key, cell, kind)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            written[identity] = cell
    if kind.unread:
        read = dict(zip(read, told_apart([*written.values()], [*read.values()]), strict=True))
    return [read[identity] for identity in identities]


def _labels(cells: list[Any] | None, written: Any, places: list[str]) -> list[int] | list[str]:
    """Label the rows by the column `point`, else by a DataFrame's unique index, else from 0."""
    if cells is None:
        index = written.index.tolist() if is_frame(written) else []
        serves = {*map(type, index)} in ({int}, {str}) and len(set(index)) == len(index)
        return index if serves else list(range(len(places)))
    labels: dict[str, str] = {}
    for cell, place in zip(cells, places, strict=True):
        label = "" if cell is LEFT_OUT or cell is None else as_text(cell)
        if not label or label in labels:
            fault = f"{label!r}, as at {labels[label]}" if label else "empty"
            raise InputError(f"{place}: {POINT} is {fault}, but each row needs a name of its own.")
        labels[label] = place
    if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", label) for label in labels):
        return [int(label) for label in labels]
    return list(labels)
