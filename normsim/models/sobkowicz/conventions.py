"""How each kind of a user's function is called, in compiled code and in plain Python alike.

A call's values are one array of floats:

    3 places for results | the agent's numbers | each number of all neighbours | a result for each

Only an imitation rule has the last part. A function gets the numbers that `Names.read_by` lists.
Those that it may read of its neighbours come first, and only they are given for the neighbours.
"""

import reprlib
from collections import namedtuple
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from normsim.engine.bound_function import Adapter, BoundFunction, Convention
from normsim.errors import did_you_mean
from normsim.inputs.functions.plain_python import NamedNumbers, Neighbourhood
from normsim.inputs.functions.user_function import UserFunction
from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.traits import TRAIT_NAMES

FIRST_VALUE = 3
LARGEST = 1e290  # of a payoff or a measure, so that sums of them stay finite
ROUNDING = 1e-10  # by which a trait or a chance may miss its range
RETURNS = {
    "game": "one finite number, the payoff",
    "measure": "one finite number",
    "selection": "a chance for each neighbour, none below 0 and together at most 1",
    "until": "True or False",
}


def bound_functions(point: Parameters) -> list[BoundFunction | None]:
    """List the point's coupling, game, imitation rule, `until` and measures. A built-in is None."""
    roles = [("coupling", point.own_coupling)]
    roles += [(role, getattr(point, role)) for role in ("game", "selection", "until")]
    roles += [("measure", function) for function in point.measures or ()]
    return [
        bind(point, role, value, list(point.periods.values()))
        if isinstance(value, UserFunction)
        else None
        for role, value in roles
    ]


def bind(
    point: Parameters, role: str, function: UserFunction, periods: list[dict[str, Any]]
) -> BoundFunction:
    """Prepare a function for its role, with its arguments for each period's values."""
    rows = [point.arguments(function, values) for values in periods]
    if role == "coupling":
        return BoundFunction(function, COUPLING, rows)
    of_neighbours = point.names.read_by(function.reads.of_others, role)
    read = of_neighbours | point.names.read_by(function.reads.of_any, role)
    convention = _convention(role, tuple(read), len(of_neighbours), point.names.visible_to(role))
    return BoundFunction(function, convention, rows, tuple(read.values()))


def agent_values(
    function: BoundFunction, numbers: np.ndarray, agent: int, neighbours: np.ndarray
) -> np.ndarray:
    """Return the values of a call for one agent, from a table like `Society.numbers`."""
    values, rows = np.zeros(function.convention.length(len(neighbours))), np.array(function.names)
    around = numbers[rows[: function.convention.given_each, None], neighbours]
    read = np.concatenate([numbers[rows, agent], around.ravel()])
    values[FIRST_VALUE : FIRST_VALUE + len(read)] = read
    return values


@cache
def _convention(
    role: str, names: tuple[str, ...], shared: int, visible: tuple[str, ...]
) -> Convention:
    """Make the convention of a function that reads `names`, and could read any of `visible`.

    It gets the first `shared` names of its neighbours too.
    """
    head, chooses = FIRST_VALUE + len(names), role == "selection"
    classes = {
        "Agent": _named_tuple("Agent", NamedNumbers, names, visible),
        "Society": _named_tuple("Society", NamedNumbers, names, visible),
        "Neighbours": _named_tuple("Neighbours", Neighbourhood, names[:shared], visible),
    }
    # The reader is made from text, because numba needs each field of a named tuple written out.
    own = "".join(f"values[{FIRST_VALUE + index}], " for index in range(len(names)))
    around = "".join(f"values[{head} + {i} * k : {head} + {i + 1} * k], " for i in range(shared))
    arguments = f"Society({own})," if role == "until" else f"Agent({own}), Neighbours({around})"
    pasted = numba.extending.register_jitable(inline="always")
    leading = pasted(eval(f"lambda values, k: ({arguments})", classes))
    if role == "until":
        return Convention(_number(leading), _described(names, "a society"), RETURNS[role], 1, head)
    return Convention(
        adapt=_chances(leading) if chooses else _number(leading),
        describe=_described(names, "an agent", shared, chooses),
        returns=RETURNS[role],
        results=int(not chooses),
        head=head,
        each=shared + chooses,
        results_each=int(chooses),
    )


def _named_tuple(title: str, kind: type, names: tuple[str, ...], visible: tuple[str, ...]) -> type:
    """Make the class of an argument such as `me`. A misspelt name gets a list of the right ones."""

    def missing(self: Any, name: str) -> Any:
        raise AttributeError(
            f"'{title}' object has no attribute '{name}'."
            f"{did_you_mean(name, visible)} This function can read: {', '.join(visible)}"
        )

    fields = namedtuple("Fields", names)  # type: ignore[misc]
    # Released games may unpack their arguments, and expect the three traits alone.
    unpacked = 3 if names[:3] == TRAIT_NAMES else len(names)
    return type(title, (kind, fields), {"__getattr__": missing, "unpacked": unpacked})


def _number(leading: Any) -> Callable[[Callable[..., Any]], Adapter]:
    """For a function that returns one number or truth value."""

    def adapt(function: Callable[..., Any]) -> Adapter:
        def adapter(values: np.ndarray, k: int, arguments: tuple[Any, ...]) -> bool:
            values[0] = function(*leading(values, k), *arguments) * 1.0
            return -LARGEST <= values[0] <= LARGEST

        return adapter

    return adapt


def _chances(leading: Any) -> Callable[[Callable[..., Any]], Adapter]:
    """For a function that returns a chance for each neighbour, or one that holds for each."""

    def adapt(function: Callable[..., Any]) -> Adapter:
        def adapter(values: np.ndarray, k: int, arguments: tuple[Any, ...]) -> bool:
            returned = np.asarray(function(*leading(values, k), *arguments))
            if returned.ndim > 1 or (returned.ndim == 1 and returned.size != k):
                return False
            chances, total, valid = returned.ravel(), 0.0, True
            for place in range(k):
                chance = chances[place * returned.ndim] * 1.0
                values[len(values) - k + place] = chance
                total += chance
                valid &= chance >= -ROUNDING
            return valid and total <= 1 + ROUNDING

        return adapter

    return adapt


def _coupled(function: Callable[..., Any]) -> Adapter:
    def adapter(values: np.ndarray, _: int, arguments: tuple[Any, ...]) -> bool:
        b, v, meta_v = values[FIRST_VALUE], values[FIRST_VALUE + 1], values[FIRST_VALUE + 2]
        values[0], values[1], values[2] = function(b, v, meta_v, *arguments)
        valid = True
        for trait in range(3):
            valid &= -ROUNDING <= values[trait] <= 1 + ROUNDING
        return valid

    return adapter


def _described(
    names: tuple[str, ...], subject: str, shared: int = 0, chooses: bool = False
) -> Callable[[np.ndarray], str]:
    """Make a function that puts a call's values into words, for a message."""

    def describe(values: np.ndarray) -> str:
        head = FIRST_VALUE + len(names)
        *first, last = map("{} {:.9g}".format, names, values[FIRST_VALUE:head])
        own = " and ".join(filter(None, [", ".join(first), last]))
        own = f"{subject} with {own}" if subject else own
        if not shared:
            return own
        if not (around := values[head:].reshape(shared + chooses, -1)[:shared]).size:
            return f"{own} and no neighbours"
        listed = map("{} {}".format, names, map(reprlib.repr, around.tolist()))
        return f"{own}, whose neighbours ({around.shape[1]}) have {', '.join(listed)}"

    return describe


COUPLING = Convention(
    _coupled, _described(TRAIT_NAMES, ""), "three numbers from 0 to 1", 3, FIRST_VALUE + 3
)
