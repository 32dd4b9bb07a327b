"""What an experiment's figure shows: the `plot` section of the config."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from normsim.errors import InputError, unknown
from normsim.experiments.grid import Experiment
from normsim.parameters.fields import SWITCH, Kind, as_text, choice, spelling, whole
from normsim.parameters.point import MEASURES, read_value

MAX_PANELS = 60
AXES = {"curves": ("x",), "heatmap": ("x", "y"), "trajectories": ()}
KINDS = {"heat_map": "heatmap", "trajectory": "trajectories", "curve": "curves"}


def _read_measures(value: Any) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) and value else [value]
    return tuple(dict.fromkeys(map(choice(*MEASURES).read, listed)))


def _read_text(value: Any) -> str:
    if not isinstance(value, str | int | float) or len(str(value)) > 300:
        raise ValueError
    return str(value)


OPTIONS = {
    "kind": Kind(
        lambda word: choice(*AXES).read(KINDS.get(spelling(word), word)), choice(*AXES).allowed
    ),
    "variables": Kind(_read_measures, "one or more of " + ", ".join(MEASURES)),
    "title": Kind(_read_text, "text of up to 300 characters"),
    "log": SWITCH,
    "onset": SWITCH,
    "dpi": whole(30, 600),
}
ROLES = ("x", "y", "row", "col")


@dataclass(frozen=True)
class FigureSpec:
    kind: str = "curves"
    x: str | None = None
    y: str | None = None
    row: str | None = None
    col: str | None = None
    variables: tuple[str, ...] | None = None  # unset: the traits, or for a heat map boldness
    title: str = ""
    log: bool = False
    onset: bool = False
    dpi: int = 200

    @classmethod
    def of(cls, options: Mapping[str, Any], swept: Mapping[str, int]) -> "FigureSpec":
        """`swept` has each swept parameter's number of values. Roles left open are filled."""
        given = {key: read_option(key, value, swept) for key, value in options.items()}
        roles = {role: given.pop(role) for role in ROLES if role in given}
        kind = given.setdefault("kind", "heatmap" if "y" in roles else "curves")
        if not swept and "kind" not in options:
            kind = given["kind"] = "trajectories"
        for role in sorted(roles.keys() - {*AXES[kind], "row", "col"}):
            raise InputError(f"A plot of kind {kind} has no {role}. Use row and col instead.")
        if len(set(roles.values())) < len(roles):
            raise InputError(f"The plot uses one parameter twice: {roles}. Give each one role.")
        if kind == "heatmap" and len(given.get("variables", ())) > 1:
            raise InputError("A heat map shows one variable. Name one under variables.")
        if kind == "trajectories" and "payoff" in given.get("variables", ()):
            raise InputError("The payoff has no trajectory. Name only traits under variables.")
        given.update(_filled(roles, kind, swept))
        return cls(**given)

    def options(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


def read_option(key: str, value: Any, swept: Mapping[str, int]) -> Any:
    if key in ROLES:
        if not swept:
            raise InputError(f"plot's {key} is {value!r}, but nothing is swept.")
        return read_value(f"plot's {key}", value, choice(*swept))
    if key not in OPTIONS:
        raise InputError(unknown(key, "a plot option", [*ROLES, *OPTIONS]))
    return read_value(f"plot's {key}", value, OPTIONS[key])


def check_drawable(figure: FigureSpec, experiment: Experiment) -> None:
    """Refuse now what drawing would refuse, or ignore, after the whole sweep has run."""
    if figure.log and figure.x:
        for value in experiment.sweep[figure.x]:
            if type(value) not in (int, float) or value <= 0:
                raise InputError(
                    f"The plot has log: true, but {figure.x} has the value {as_text(value)}. "
                    "A logarithmic axis needs numbers above 0."
                )
    if figure.onset and (figure.kind, figure.x) != ("curves", "treasure"):
        raise InputError("The plot has onset: true, which needs curves with x: treasure.")
    if "meta_vengefulness" in (figure.variables or ()):
        # Unchecked points, as checking would read network files.
        points = (
            experiment.model.model_construct(**values) for values in experiment.combinations()
        )
        if not any("meta_vengefulness" in point.traits for point in points):
            raise InputError(
                "The plot's variables has meta_vengefulness, but no point of the experiment has "
                "this trait. Remove it."
            )


def _filled(roles: dict[str, str], kind: str, swept: Mapping[str, int]) -> dict[str, str]:
    free = [key for key in swept if key not in roles.values()]
    for axis in AXES[kind]:
        if axis not in roles:
            if not free:
                raise InputError(f"A plot of kind {kind} needs a swept parameter for {axis}.")
            roles[axis] = max(reversed(free), key=lambda key: (swept[key] > 1, key == "treasure"))
            free.remove(roles[axis])
    free = [key for key in free if swept[key] > 1]
    for side in ("row", "col"):
        if free and side not in roles:
            roles[side] = free.pop(0)
    if free:  # averaging over it would hide what was asked for
        raise InputError(
            f"The plot has no place left for {free[0]}. Fix it at one value, or set `plot: false`."
        )
    panels = swept.get(roles.get("row", ""), 1) * swept.get(roles.get("col", ""), 1)
    if panels > MAX_PANELS:
        raise InputError(
            f"The plot would have {panels} panels, but the limit is {MAX_PANELS}. "
            "Use `kind: heatmap`, or set `plot: false`."
        )
    return roles
