"""An experiment: fixed values, swept values, a table of points, and the points that they make."""

import itertools
import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from normsim.errors import InputError, unknown
from normsim.experiments.naming import told_apart
from normsim.experiments.point_table import MAX_POINTS, POINT, PointTable, read_points
from normsim.experiments.without_effect import has_no_effect
from normsim.inputs.table import is_frame
from normsim.models import MODELS
from normsim.parameters import ParameterError, Point
from normsim.parameters.kinds import Kind, as_text, choice, exact
from normsim.parameters.point import added_by, read_value
from normsim.parameters.user_input import UserInput, is_graph

MODEL = choice(*MODELS)
RANGE_KEYS = ("start", "stop", "step")
FORMS = "[1, 2, 5] or {start: 0, stop: 10, step: 2}"


@dataclass(frozen=True, eq=False)
class Experiment:
    model: type[Point]
    fixed: dict[str, Any]
    sweep: dict[str, list[Any]]
    name: str = ""
    places: dict[str, str] = field(default_factory=dict)  # where each parameter was written
    table: PointTable = field(default_factory=PointTable)

    @classmethod
    def of(
        cls,
        model: str,
        fixed: Mapping[str, Any],
        sweep: Mapping[str, Any] | None = None,
        points: Any = None,
    ) -> "Experiment":
        """From Python's values. Raises InputError."""
        kind = MODELS[read_value("model", model, MODEL)]
        if sweep is not None and not (isinstance(sweep, Mapping) and sweep):
            raise InputError(f"The sweep is {sweep!r}, but must map parameters to their values.")
        given, swept = dict(fixed), dict(sweep or {})
        values = {key: kind.read(key, given.pop(key)) for key in kind.functions if key in given}
        for key in swept.keys() & kind.functions:
            swept[key] = swept_values(key, swept[key], kind.kind(key))
        table = PointTable()
        if points is not None:
            table = read_points(points, kind, given | values, functions_of(kind, values, swept))
        # The functions say which other keys exist.
        added = added_by(functions_of(kind, values, swept | table.columns))
        for key, value in given.items():
            values[kind.key_for(key, added)] = read_value(key, value, kind.kind(key, added))
        lists = {
            kind.key_for(key, added): swept_values(key, each, kind.kind(key, added))
            for key, each in swept.items()
        }
        return cls(kind, values, lists, table=table)

    def __post_init__(self) -> None:
        for key in sorted(self.sweep.keys() & self.fixed.keys()):
            raise ParameterError(key, f"{key} is both fixed and swept. Keep one of the two.")
        for key in self.table.columns:
            if key in self.sweep or (key in self.fixed and key not in self.table.partial):
                other = "swept" if key in self.sweep else "fixed"
                raise ParameterError(
                    key, f"{key} is both a column of points and {other}. Keep one of the two."
                )
        if math.prod(self.shape) > MAX_POINTS:
            sizes = " × ".join(f"{size:,} {key}" for key, size in self.sizes.items())
            raise InputError(
                f"The sweep has {math.prod(self.shape):,} points ({sizes}), "
                f"but the limit is {MAX_POINTS:,}. Split it, or take larger steps."
            )

    @property
    def sizes(self) -> dict[str, int]:
        """Of the dataset's leading dimensions: the table's rows, then each swept parameter."""
        rows = {POINT: len(self.table.labels)} if self.table.labels else {}
        return rows | {key: len(values) for key, values in self.sweep.items()}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    @property
    def varied(self) -> dict[str, list[Any]]:
        """The table's columns and the swept parameters."""
        return self.table.columns | self.sweep

    @property
    def listed(self) -> dict[str, list[Any]]:
        """Every value that was given, by parameter."""
        return {key: [value] for key, value in self.fixed.items()} | self.varied

    def combinations(self) -> Iterator[dict[str, Any]]:
        """In the dataset's order, the last swept parameter changing fastest."""
        for row, *values in itertools.product(self.table.rows() or [{}], *self.sweep.values()):
            yield self.fixed | row | dict(zip(self.sweep, values, strict=True))

    @cached_property
    def points(self) -> list[Point]:
        """Only here is it checked that the values fit together, and are files read."""
        if self.table.fault:
            raise InputError(self.table.fault)
        try:
            return self.model.of_each(self.combinations())
        except ParameterError as error:
            # The parameter at fault may be at its default, and another one have been written.
            named = (key for key in [error.key, *str(error).split()] if key in self.places)
            place = [self.places.get(next(named, "")), self._row_with(error)]
            prefix = ", ".join(filter(None, [*place, self.name and f"experiment {self.name}"]))
            raise InputError(f"{prefix}: {error}" if prefix else str(error)) from None

    def _row_with(self, fault: ParameterError) -> str | None:
        """Where the table's first row with this fault was written."""
        for index, values in enumerate(self.combinations() if self.table.places else ()):
            try:
                self.model.of(values)
            except ParameterError as error:
                if str(error) == str(fault):
                    return self.table.places[index // math.prod(self.shape[1:])]
        return None

    @property
    def names_files(self) -> bool:
        listed = self.listed
        kinds = {key: self.model.kind(key) for key in listed.keys() & self.model.model_fields}
        return bool(self.table.path) or any(
            kind.unread and not isinstance(value, tuple | None) and value not in kind.words
            for key, kind in kinds.items()
            for value in listed[key]
        )

    @cached_property
    def user_inputs(self) -> dict[str, list[UserInput]]:
        """For each parameter, the values that come from a file or from Python."""
        found: dict[str, dict[UserInput, None]] = {}
        for point in self.points:
            for key, value in point.user_inputs().items():
                found.setdefault(key, {})[value] = None
        return {key: list(values) for key, values in found.items()}

    @cached_property
    def distinct_points(self) -> dict[str, Point]:
        """By key. Warns of a swept parameter or a column that changes nothing."""
        keys = [point.key for point in self.points]
        columns = (key for key, values in self.table.columns.items() if len(set(values)) > 1)
        idle = [key for key in columns if all(has_no_effect(point, key) for point in self.points)]
        stride = math.prod(map(len, self.sweep.values()))
        for key, values in self.sweep.items():
            stride //= len(values)
            first = (index - index // stride % len(values) * stride for index in range(len(keys)))
            if len(values) > 1 and all(keys[a] == keys[b] for a, b in enumerate(first)):
                idle.append(key)
        for key in idle:
            logging.getLogger("normsim").warning(
                "%s sweeps %s, which has no effect with its other values.",
                self.name or "The experiment",
                key,
            )
        return dict(zip(keys, self.points, strict=True))


def functions_of(
    model: type[Point], fixed: Mapping[str, Any], varied: Mapping[str, list[Any]]
) -> list[Any]:
    """The values that may be users' functions. Their files are read, if they have not been."""
    listed = {key: [value] for key, value in fixed.items()} | dict(varied)
    return [
        model.read(key, each)
        for key in model.functions
        for each in dict.fromkeys(listed.get(key, ()))
    ]


def swept_values(key: str, written: Any, kind: Kind) -> list[Any]:
    """From a value, a range {start, stop, step}, or a list of values and ranges."""
    if isinstance(written, Mapping) and any(map(is_graph, written.values())):
        if not all(map(is_graph, written.values())):
            raise ParameterError(
                key,
                f"The sweep of {key} maps names to graphs and to other values, but only graphs "
                "take a name. Give a list, and set each graph's `name`.",
            )
        named = (read_value(key, graph, kind).renamed(str(name)) for name, graph in written.items())
        written = list(named)
    single = isinstance(written, str | Mapping) or is_graph(written) or is_frame(written)
    items = written if isinstance(written, Iterable) and not single else [written]
    expanded = (
        _range(key, item) if isinstance(item, Mapping) and not kind.compound else [item]
        for item in items
    )
    given = list(itertools.islice(itertools.chain.from_iterable(expanded), MAX_POINTS + 1))
    if written is None or not 0 < len(given) <= MAX_POINTS:
        problem = "too long" if len(given) > 1 else "empty"
        raise ParameterError(
            key,
            f"The sweep of {key} is {problem}, but must have 1 to {MAX_POINTS:,} values, "
            f"as {FORMS}.",
        )
    if isinstance(written, str) and re.search(
        r"[\s,;:]|\.\.", written
    ):  # such as "1, 2, 3" or "0:28:2"
        kind = replace(kind, allowed=f"{kind.allowed}. Write several as {FORMS}")
    elif key == "start":
        kind = replace(kind, allowed=f"{kind.allowed}. Sweep it as [random, [0, 1, 0]]")
    values: dict[str, Any] = {}
    for value in told_apart(given, [read_value(key, each, kind) for each in given]):
        if as_text(value) in values:
            raise ParameterError(key, f"The sweep of {key} has {as_text(value)} twice. Remove one.")
        values[as_text(value)] = value
    return list(values.values())


def _range(key: str, written: Mapping[str, Any]) -> Iterable[str]:
    for word in sorted(map(str, written.keys() - set(RANGE_KEYS))):
        raise ParameterError(key, f"{key}: {unknown(word, 'part of a range', RANGE_KEYS)}")
    number = Kind(exact, "a number")
    start, stop, step = (read_value(f"{key}'s {w}", written.get(w), number) for w in RANGE_KEYS)
    described = f"{key} runs from {start:g} to {stop:g} in steps of {step:g}"
    if step == 0 or (stop - start) / step < 0:
        raise ParameterError(key, f"{described}, but the step must lead from start to stop.")
    steps = (stop - start) / step
    # A step that was rounded, such as 1/3, must still arrive at the stop.
    arrives = round(steps) > 0 and abs(steps - round(steps)) < Decimal("1e-9")
    count = (round(steps) if arrives else int(steps)) + 1
    if count > MAX_POINTS:
        raise ParameterError(
            key, f"{described}: {Decimal(count):,.10g} values, but the limit is {MAX_POINTS:,}."
        )
    last = stop if arrives else start + (count - 1) * step
    return [*(str(start + index * step) for index in range(count - 1)), str(last)]
