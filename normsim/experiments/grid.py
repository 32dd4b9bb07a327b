"""An experiment: fixed values, swept values, a table of points, and the points that they make."""

import itertools
import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from normsim.errors import InputError
from normsim.experiments.builder import ExperimentBuilder, model_named
from normsim.experiments.point_table import MAX_POINTS, POINT, PointTable
from normsim.experiments.settings import Settings
from normsim.parameters import ParameterError, Point
from normsim.parameters.effect import is_set_in_vain
from normsim.parameters.user_input import UserInput


@dataclass(frozen=True, eq=False)
class Experiment:
    """A grid of points: each row of the table with each combination of the swept values."""

    model: type[Point]
    fixed: dict[str, Any]
    sweep: dict[str, list[Any]]
    name: str = ""
    places: dict[str, str] = field(default_factory=dict)  # where each parameter was written
    table: PointTable = field(default_factory=PointTable)
    fault: str = ""  # why a file of the user's is unusable; raised when the points are asked for

    @classmethod
    def of(
        cls,
        model: str,
        fixed: Mapping[str, Any],
        sweep: Mapping[str, Any] | None = None,
        points: Any = None,
    ) -> "Experiment":
        """Make an experiment from Python's arguments, or raise InputError.

        `model` is a name in MODELS. `fixed` maps parameters to one value each, and `sweep` to
        several. `points` is a DataFrame, a list of mappings or the path of a CSV file.
        """
        parameters = model_named(model)
        if sweep is not None and not (isinstance(sweep, Mapping) and sweep):
            raise InputError(f"The sweep is {sweep!r}, but must map parameters to their values.")
        sections = Settings({"fixed": Settings(fixed), "sweep": Settings(sweep)})
        if points is not None:
            sections["points"] = points
        return cls.from_sections(parameters, sections)

    @classmethod
    def from_sections(
        cls,
        model: type[Point],
        sections: Settings,
        top_level: Settings | None = None,
        name: str = "",
    ) -> "Experiment":
        """Make an experiment from its `fixed`, `sweep` and `points`. See ExperimentBuilder."""
        built = ExperimentBuilder(model, sections, top_level)
        return cls(model, built.fixed, built.sweep, name, built.places, built.table, built.fault)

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
        """The sizes of the dataset's first dimensions: the table's rows, then each sweep."""
        rows = {POINT: len(self.table.labels)} if self.table.labels else {}
        return rows | {key: len(values) for key, values in self.sweep.items()}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    @property
    def varied(self) -> dict[str, list[Any]]:
        """The values of the table's columns and of the swept parameters, by parameter."""
        return self.table.columns | self.sweep

    @property
    def listed(self) -> dict[str, list[Any]]:
        """Every value that was given, by parameter."""
        return {key: [value] for key, value in self.fixed.items()} | self.varied

    def combinations(self) -> Iterator[dict[str, Any]]:
        """Yield each point's values in the dataset's order, the last sweep changing fastest."""
        for row, *values in itertools.product(self.table.rows() or [{}], *self.sweep.values()):
            yield self.fixed | row | dict(zip(self.sweep, values, strict=True))

    @cached_property
    def points(self) -> list[Point]:
        """The points, in the dataset's order.

        The first use reads the files that the values name, and raises InputError if the values do
        not fit together.
        """
        if self.fault:
            raise InputError(self.fault)
        try:
            return self.model.of_each(self.combinations())
        except ParameterError as error:
            # The parameter at fault may be at its default, and so have no place. Then use the place
            # of another parameter that the message names.
            named = (key for key in [error.key, *str(error).split()] if key in self.places)
            place = [self.places.get(next(named, "")), self._row_with(error)]
            prefix = ", ".join(filter(None, [*place, self.name and f"experiment {self.name}"]))
            raise InputError(f"{prefix}: {error}" if prefix else str(error)) from None

    def _row_with(self, fault: ParameterError) -> str | None:
        """Return the place of the table's first row that has this fault, if there is one."""
        for index, values in enumerate(self.combinations() if self.table.places else ()):
            try:
                self.model.of(values)
            except ParameterError as error:
                if str(error) == str(fault):
                    return self.table.places[index // math.prod(self.shape[1:])]
        return None

    @property
    def names_files(self) -> bool:
        """Whether the points depend on a user's file, such as a table, network or function."""
        listed = self.listed
        kinds = {key: self.model.kind(key) for key in listed.keys() & self.model.model_fields}
        return bool(self.table.path or self.fault) or any(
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
        """The points by key, without repeats.

        The first use warns of each swept parameter or column that has no effect.
        """
        keys = [point.key for point in self.points]
        columns = (key for key, values in self.table.columns.items() if len(set(values)) > 1)
        points = self.points
        unused = [key for key in columns if all(is_set_in_vain(point, key) for point in points)]
        # Compare each point with the one that has the first value of the swept parameter.
        stride = math.prod(map(len, self.sweep.values()))
        for key, values in self.sweep.items():
            stride //= len(values)
            first = (index - index // stride % len(values) * stride for index in range(len(keys)))
            if len(values) > 1 and all(keys[a] == keys[b] for a, b in enumerate(first)):
                unused.append(key)
        for key in unused:
            logging.getLogger("normsim").warning(
                "%s sweeps %s, which has no effect with its other values.",
                self.name or "The experiment",
                key,
            )
        return dict(zip(keys, self.points, strict=True))
