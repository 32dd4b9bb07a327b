"""An experiment: fixed values, swept values, and the points that they make."""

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
from normsim.given import Given
from normsim.models import MODELS
from normsim.parameters import ParameterError, Point
from normsim.parameters.fields import Kind, as_text, choice, exact
from normsim.parameters.point import added_by, read_value
from normsim.tables import is_frame

MAX_POINTS = 100_000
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

    @classmethod
    def of(
        cls, model: str, fixed: Mapping[str, Any], sweep: Mapping[str, Any] | None = None
    ) -> "Experiment":
        """From Python's values. Raises InputError."""
        kind = MODELS[read_value("model", model, MODEL)]
        if sweep is not None and not (isinstance(sweep, Mapping) and sweep):
            raise InputError(f"The sweep is {sweep!r}, but must map parameters to their values.")
        given, swept = dict(fixed), dict(sweep or {})
        values = {key: kind.read(key, given.pop(key)) for key in kind.functions if key in given}
        for key in swept.keys() & kind.functions:
            swept[key] = swept_values(key, swept[key], kind.kind(key))
        added = added_parameters(kind, values, swept)  # the functions say which other keys exist
        for key, value in given.items():
            values[kind.key_for(key, added)] = read_value(key, value, kind.kind(key, added))
        lists = {
            kind.key_for(key, added): swept_values(key, each, kind.kind(key, added))
            for key, each in swept.items()
        }
        return cls(kind, values, lists)

    def __post_init__(self) -> None:
        for key in sorted(self.sweep.keys() & self.fixed.keys()):
            raise ParameterError(key, f"{key} is both fixed and swept. Keep one of the two.")
        if math.prod(self.shape) > MAX_POINTS:
            sizes = " × ".join(f"{len(values):,} {key}" for key, values in self.sweep.items())
            raise InputError(
                f"The sweep has {math.prod(self.shape):,} points ({sizes}), "
                f"but the limit is {MAX_POINTS:,}. Split it, or take larger steps."
            )

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.sweep.values()))

    def combinations(self) -> Iterator[dict[str, Any]]:
        """In the grid's order, the last swept parameter changing fastest."""
        for values in itertools.product(*self.sweep.values()):
            yield self.fixed | dict(zip(self.sweep, values, strict=True))

    @cached_property
    def points(self) -> list[Point]:
        """Only here is it checked that the values fit together, and are files read."""
        try:
            return self.model.of_each(self.combinations())
        except ParameterError as error:
            # The parameter at fault may be at its default, and another one have been written.
            named = (key for key in [error.key, *str(error).split()] if key in self.places)
            place = [self.places.get(next(named, "")), self.name and f"experiment {self.name}"]
            prefix = ", ".join(filter(None, place))
            raise InputError(f"{prefix}: {error}" if prefix else str(error)) from None

    @property
    def names_files(self) -> bool:
        listed = {key: [value] for key, value in self.fixed.items()} | self.sweep
        kinds = {key: self.model.kind(key) for key in listed.keys() & self.model.model_fields}
        return any(
            kind.unread and not isinstance(value, tuple | None) and value not in kind.words
            for key, kind in kinds.items()
            for value in listed[key]
        )

    @cached_property
    def outside(self) -> dict[str, list[Given]]:
        """For each parameter, the values that come from a file or from Python."""
        found: dict[str, dict[Given, None]] = {}
        for point in self.points:
            for key, value in point.outside().items():
                found.setdefault(key, {})[value] = None
        return {key: list(values) for key, values in found.items()}

    @cached_property
    def distinct_points(self) -> dict[str, Point]:
        """By key. Warns of a swept parameter that changes nothing."""
        keys = [point.key for point in self.points]
        stride = len(keys)
        for key, values in self.sweep.items():
            stride //= len(values)
            first = (index - index // stride % len(values) * stride for index in range(len(keys)))
            if len(values) > 1 and all(keys[a] == keys[b] for a, b in enumerate(first)):
                logging.getLogger("normsim").warning(
                    "%s sweeps %s, which has no effect with its other values.",
                    self.name or "The experiment",
                    key,
                )
        return dict(zip(keys, self.points, strict=True))


def added_parameters(
    model: type[Point], fixed: Mapping[str, Any], sweep: Mapping[str, list[Any]]
) -> dict[str, float]:
    """Those of the functions among these values. Their files are read, if they have not been."""
    listed = {key: [value] for key, value in fixed.items()} | dict(sweep)
    return added_by(
        model.read(key, each) for key in model.functions for each in listed.get(key, ())
    )


def swept_values(key: str, written: Any, kind: Kind) -> list[Any]:
    """From a value, a range {start, stop, step}, or a list of values and ranges."""
    single = (
        isinstance(written, str | Mapping) or hasattr(written, "adjacency") or is_frame(written)
    )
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
    for value in (read_value(key, each, kind) for each in given):
        twin = values.get(as_text(value))
        if isinstance(twin, Given) and not twin.path and twin.digest != value.digest:
            value = value.renamed(f"{value} ({len(values) + 1})")  # by its position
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
