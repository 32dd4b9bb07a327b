"""What an experiment's figure shows: the `plot` section of the config."""

import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from normsim.errors import InputError, unknown
from normsim.experiments.grid import Experiment
from normsim.experiments.point_table import POINT
from normsim.parameters.kinds import SWITCH, Kind, as_text, choice, exact, number, spelling, whole
from normsim.parameters.point import MEASURES, read_value

MAX_PANELS = 60
MAX_HUES = 10
MAX_ROWS = 4  # of a table's scatter; a longer sweep beside the table is its x
MAX_AGENTS, MAX_LINKS = 10_000, 100_000  # of a network that is drawn
MIN_PANEL = 15  # millimetres of the figure's width
FORMATS = ("png", "pdf", "svg", "tiff")
MILLIMETRES = {"": 1, "mm": 1, "cm": 10, "in": 25.4, "pt": 25.4 / 72}
SYNONYMS = {
    "heat_map": "heatmap",
    "trajectory": "trajectories",
    "curve": "curves",
    "distributions": "distribution",
}

Columns = Mapping[str, Sequence[Hashable]]  # of a table of points


class Form(NamedTuple):
    """What a kind of plot takes, beside `row` and `col`."""

    needs: tuple[str, ...]
    allows: tuple[str, ...]
    shows: str


INTERVALS = "Means over replicates, with 95% intervals"
KINDS = {
    "curves": Form(("x",), ("hue",), INTERVALS),
    "heatmap": Form(("x", "y"), (), "Means over replicates"),
    "trajectories": Form((), ("hue",), INTERVALS),
    "distribution": Form((), ("x", "hue"), "The result of each replicate"),
    "scatter": Form((), ("x", "y", "hue"), "Each point's mean over replicates"),
    "network": Form((), (), "The agents of one replicate, in the last generation"),
}


def _several(*words: str) -> Kind:
    def read(value: Any) -> tuple[str, ...]:
        listed = value if isinstance(value, list | tuple) and value else [value]
        return tuple(dict.fromkeys(map(choice(*words).read, listed)))

    return Kind(read, "one or more of " + ", ".join(words))


def _read_text(value: Any) -> str:
    if not isinstance(value, str | int | float) or len(str(value)) > 300:
        raise ValueError
    return str(value)


def _read_width(value: Any) -> float:
    parts = re.fullmatch(r"(.*?)\s*(mm|cm|in|pt|)", str(value).strip().lower(), re.DOTALL)
    assert parts
    return float(number(30, 1000).read(float(exact(parts[1])) * MILLIMETRES[parts[2]]))


OPTIONS = {
    "kind": Kind(
        lambda word: choice(*KINDS).read(SYNONYMS.get(spelling(word), word)), choice(*KINDS).allowed
    ),
    "variables": _several(*MEASURES),
    "title": Kind(_read_text, "text of up to 300 characters"),
    "log": SWITCH,
    "onset": SWITCH,
    "replicate": whole(0, 10**6),
    "dpi": whole(30, 600),
    "width": Kind(_read_width, "from 30 to 1,000 mm, written as 85, 85 mm, 8.5 cm or 3.35 in"),
    "font": Kind(_read_text, "the name of an installed font, or serif, sans-serif or monospace"),
    "font_size": Kind(
        lambda size: number(4, 24).read(str(size).removesuffix("pt")), "from 4 to 24 points"
    ),
    "formats": _several(*FORMATS),
}
ROLES = ("x", "y", "row", "col", "hue")


@dataclass(frozen=True)
class FigureSpec:
    kind: str = "curves"
    x: str | None = None
    y: str | None = None
    row: str | None = None
    col: str | None = None
    variables: tuple[str, ...] | None = None  # unset: the traits, or boldness if colour is taken
    title: str = ""
    log: bool = False
    onset: bool = False
    dpi: int = 200
    hue: str | None = None
    replicate: int | None = None
    width: float | None = None  # millimetres
    font: str | None = None
    font_size: float | None = None
    formats: tuple[str, ...] = ("png", "pdf")

    @classmethod
    def of(
        cls, options: Mapping[str, Any], swept: Mapping[str, int], columns: Columns | None = None
    ) -> "FigureSpec":
        """`swept` has the size of each dimension, `point` among them. Open roles are filled."""
        columns = columns or {}
        given = {key: read_option(key, value, [*swept, *columns]) for key, value in options.items()}
        roles = {role: given.pop(role) for role in ROLES if role in given}
        usual = "scatter" if columns else "heatmap" if "y" in roles else "curves"
        kind = given.setdefault("kind", usual if swept else "trajectories")
        takes = (*KINDS[kind].needs, *KINDS[kind].allows, "row", "col")
        for role in sorted(roles.keys() - set(takes)):
            raise InputError(f"A plot of kind {kind} has no {role}. Use row and col instead.")
        if len(set(roles.values())) < len(roles):
            raise InputError(f"The plot uses one parameter twice: {roles}. Give each one role.")
        spec = cls(**given, **_filled(roles, kind, swept, columns))
        spec._check_options()
        spec._check_size(swept, columns)
        return spec

    @property
    def roles(self) -> list[str]:
        """The parameters that have one."""
        return [key for key in (self.x, self.y, self.row, self.col, self.hue) if key]

    @property
    def colours_variable(self) -> bool:
        return self.kind == "network" or self.y is not None

    @property
    def shows(self) -> str:
        return KINDS[self.kind].shows

    def options(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    def _check_options(self) -> None:
        if self.colours_variable and len(self.variables or ()) > 1:
            what = {"heatmap": "heat map", "network": "network"}.get(self.kind, "scatter with y")
            raise InputError(f"A {what} shows one variable. Name one under variables.")
        if self.kind == "trajectories" and "payoff" in (self.variables or ()):
            raise InputError("The payoff has no trajectory. Name only traits under variables.")
        if self.y and (self.hue or not self.x):
            raise InputError("A scatter with y needs x, and has no hue: colour shows the variable.")
        if self.log and not self.x and self.kind != "trajectories":
            raise InputError("The plot has log: true, but no parameter for x.")
        if self.replicate is not None and self.kind != "network":
            raise InputError("The plot has a replicate, which only kind: network takes.")

    def _check_size(self, swept: Mapping[str, int], columns: Columns) -> None:
        sizes = {**swept, **{key: len(set(values)) for key, values in columns.items()}}
        hues, across = sizes.get(self.hue or "", 1), sizes.get(self.col or "", 1)
        panels = sizes.get(self.row or "", 1) * across
        if self.kind == "scatter" and not self.x:  # one for each column, in as many rows as need be
            shown = [key for key in columns if key not in self.roles and sizes[key] > 1]
            panels, across = panels * max(1, len(shown)), 1
        if panels > MAX_PANELS:
            advice = "`kind: scatter` with `x`" if columns else "`kind: heatmap`"
            raise InputError(
                f"The plot would have {panels} panels, but the limit is {MAX_PANELS}. "
                f"Use {advice}, or set `plot: false`."
            )
        if hues > MAX_HUES and self.kind != "scatter":
            raise InputError(
                f"The plot's hue, {self.hue}, has {hues} values, but at most {MAX_HUES} colours "
                "can be told apart. Use it for x or y."
            )
        if self.width and self.width < across * MIN_PANEL:
            raise InputError(
                f"The plot's width is {self.width:g} mm, but {across} panels side by side need "
                f"at least {across * MIN_PANEL}. Use row or hue for {self.col}."
            )


def read_option(key: str, value: Any, varied: Collection[str]) -> Any:
    if key in ROLES:
        if not varied:
            raise InputError(f"plot's {key} is {value!r}, but nothing is swept.")
        return read_value(f"plot's {key}", value, choice(*varied))
    if key not in OPTIONS:
        raise InputError(unknown(key, "a plot option", [*ROLES, *OPTIONS]))
    return read_value(f"plot's {key}", value, OPTIONS[key])


def check_drawable(figure: FigureSpec, experiment: Experiment) -> None:
    """Refuse now what drawing would refuse, or ignore, after the whole sweep has run."""
    if figure.log and figure.x:
        for value in experiment.varied.get(figure.x, experiment.table.labels):
            if type(value) not in (int, float) or value <= 0:
                raise InputError(
                    f"The plot has log: true, but {figure.x} has the value {as_text(value)}. "
                    "A logarithmic axis needs numbers above 0."
                )
    if figure.onset and (figure.kind, figure.x) != ("curves", "treasure"):
        raise InputError("The plot has onset: true, which needs curves with x: treasure.")
    # Unchecked points, as checking would read network files.
    points = (experiment.model.model_construct(**values) for values in experiment.combinations())
    if figure.kind == "network":
        points = list(points)  # type: ignore[assignment]
        for point in points:
            _check_network(figure, point)
    if "meta_vengefulness" in (figure.variables or ()) and not any(
        "meta_vengefulness" in point.traits for point in points
    ):
        raise InputError(
            "The plot's variables has meta_vengefulness, but no point of the experiment has "
            "this trait. Remove it."
        )


def _check_network(figure: FigureSpec, point: Any) -> None:
    if not hasattr(point, "network"):
        raise InputError(f"The plot has kind: network, but the {point.model} model has none.")
    if not (point.per_agent or (point.snapshots and figure.variables != ("payoff",))):
        raise InputError("The plot has kind: network, which needs per_agent: true.")
    read_value("plot's replicate", figure.replicate or 0, whole(0, point.replicates - 1))
    if not point.network:
        check_network_size(point.size, 0 if point.complete else point.size * point.degree // 2)


def check_network_size(agents: int, links: float) -> None:
    if agents > MAX_AGENTS or links > MAX_LINKS:
        raise InputError(
            f"The network has {agents:,} agents and {links:,.0f} links, but at most "
            f"{MAX_AGENTS:,} agents and {MAX_LINKS:,} links can be drawn."
        )


def _filled(
    roles: dict[str, str], kind: str, swept: Mapping[str, int], columns: Columns
) -> dict[str, Any]:
    free = [key for key in swept if key not in roles.values()]
    used = [key for key in roles.values() if key in columns]
    splitting = {key for role, key in roles.items() if kind != "scatter" or role not in ("x", "y")}
    if POINT in splitting and splitting & set(used):
        raise InputError(f"The plot has {POINT} and a column of the table. Use one of the two.")
    if used and kind != "scatter":
        _check_columns(roles, kind, {key: columns[key] for key in used})
    if POINT in free and columns and (used or kind == "scatter"):
        free.remove(POINT)
    needed, longest = KINDS[kind].needs, max((swept[key] for key in free), default=1)
    if kind == "distribution" and longest > 1:
        needed = ("x",)
    if kind == "scatter" and not columns:
        needed = ("x",)
    elif kind == "scatter" and longest > MAX_ROWS and not roles.keys() & {"x", "y"}:
        needed = ("x",)
        if swept[POINT] <= MAX_HUES and not used and POINT not in roles.values():
            roles.setdefault("hue", POINT)
    for axis in needed:
        if axis not in roles:
            if not free:
                raise InputError(f"A plot of kind {kind} needs a swept parameter for {axis}.")
            roles[axis] = max(reversed(free), key=lambda key: (swept[key] > 1, key == "treasure"))
            free.remove(roles[axis])
    free = [key for key in free if swept[key] > 1]
    for side in ("col", "row") if kind == "network" else ("row", "col"):
        if free and side not in roles:
            roles[side] = free.pop(0)
    if free:  # averaging over it would hide what was asked for
        hue = "make it the hue, " if "hue" in KINDS[kind].allows and "hue" not in roles else ""
        raise InputError(
            f"The plot has no place left for {free[0]}. Fix it at one value, {hue}"
            "or set `plot: false`."
        )
    return roles


def _check_columns(roles: Mapping[str, str], kind: str, used: Columns) -> None:
    """Only a scatter can show several points in one place."""
    if kind == "heatmap" and used.keys() & {roles.get("x"), roles.get("y")}:
        raise InputError("A heat map needs a grid. For a table, use kind: scatter with x and y.")
    rows = list(zip(*used.values(), strict=True))
    if len(set(rows)) < len(rows):
        raise InputError(
            f"Several points of the table have the same {' and '.join(used)}, so a plot of kind "
            f"{kind} cannot tell them apart. Give further columns a role, or use kind: scatter."
        )
