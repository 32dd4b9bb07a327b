"""The models, one folder each. Shared code asks a point's model through the functions below.

A model's folder has the modules `parameters`, `costs`, `layout` and `kernel`. The last two import
NumPy and numba, which planning a run does not need, so each is imported when it is first asked for.
A fifth, `methods`, is optional. Without it, `normsim describe` only lists the model's values.

Another package adds a model by naming its subclass of `Point` in an entry point of the group
`normsim.models`. Every process then finds it, a cluster's jobs included.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Protocol

from normsim.models.axelrod.parameters import AxelrodParameters
from normsim.models.sobkowicz.parameters import Parameters
from normsim.parameters import Point
from normsim.parameters.stated import StatedValues

if TYPE_CHECKING:
    import numpy as np

    from normsim.engine.control import Control
    from normsim.engine.jit import Kernel

DEFAULT_MODEL: type[Point] = Parameters
MODELS: dict[str, type[Point]] = {cls.model: cls for cls in (Parameters, AxelrodParameters)}
for _entry in entry_points(group="normsim.models"):
    MODELS.setdefault(_entry.load().model, _entry.load())


class Costs(Protocol):
    """A model's module `costs`. It estimates what one replicate needs on one core."""

    def seconds(self, point: Any) -> float: ...
    def caution(self, point: Any) -> str | None: ...
    def batch_size(self, point: Any) -> int: ...
    def working_bytes(self, point: Any) -> int: ...
    def extra_result_bytes(self, point: Any) -> int: ...


class Layout(Protocol):
    """A model's module `layout`. It says in which arrays a result holds `Point.variables`."""

    SUMMARY: str  # when the final values are taken, such as "in the last generation"

    def variables(self, point: Any) -> dict[str, tuple[str, ...]]:
        """Return the name and the dimensions of each array."""

    def coordinates(self, point: Any) -> "dict[str, np.ndarray]":
        """Return the labels along each dimension."""

    def shape(self, point: Any) -> tuple[Any, ...]:
        """Return a value that is equal for points with the same variables, arrays and labels."""

    def derived(self, point: Any) -> dict[str, float]:
        """Return the coordinates that follow from the parameters."""


class Simulator(Protocol):
    """A model's module `kernel`. It runs replicates."""

    kernel: "Kernel"

    def prepare(self, point: Any) -> None:
        """Compile the user's functions, and any variant of the kernel that the point needs."""

    def run(
        self, group: Sequence[Any], replicates: range, control: "Control"
    ) -> "list[dict[str, np.ndarray]]":
        """Return a result for each point of a group, which is sorted by length."""

    def settle(
        self, point: Any, spread: Callable[..., Iterable[Any]], control: "Control"
    ) -> "dict[str, np.ndarray]":
        """Return the result of a point that `settles`. A model without such points needs none.

        `spread` works like `map`, and may share the calls among threads.
        """


class Wording(Protocol):
    """A model's module `methods`. It puts the model and a dataset's values into words."""

    REFERENCES: tuple[str, ...]  # what to cite for the model

    def sentences(self, values: StatedValues) -> Iterator[str]:
        """Yield sentences that use every value that applied, and no other.

        Shared code adds the length of a run, the replicates, the seed and functions' own values.
        """


def costs_of(point: Point) -> Costs:
    """Return the module that estimates the time and the memory of the point's model."""
    return _part(point.model, "costs")


def layout_of(point: Point) -> Layout:
    """Return the module that says which arrays the point's result holds."""
    return _part(point.model, "layout")


def simulator_of(model: str) -> Simulator:
    """Return the module that runs a model."""
    return _part(model, "kernel")


def methods_of(model: str) -> Wording | None:
    """Return the module that describes a model in words, or None if the model has none."""
    return _part(model, "methods") if find_spec(_module_name(model, "methods")) else None


@cache
def _part(model: str, name: str) -> Any:
    """Import a module from the folder in which the model's parameters are defined."""
    return import_module(_module_name(model, name))


def _module_name(model: str, name: str) -> str:
    return f"{MODELS[model].__module__.rpartition('.')[0]}.{name}"
