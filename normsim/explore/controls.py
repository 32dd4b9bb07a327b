"""Makes the page's controls from the parameters. The page can set nothing but these."""

import math
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from normsim.errors import InputError
from normsim.experiments.config import MAIN_FILE, load_config
from normsim.models import DEFAULT_MODEL
from normsim.parameters import ParameterError, Point
from normsim.parameters.effect import has_no_effect
from normsim.parameters.kinds import SWITCH, Kind, as_text
from normsim.parameters.point import OWN_NUMBER, added_by
from normsim.replication.claims.experiments import FIGURES
from normsim.study_folder import SHIPPED

LEFT_OUT = ("changes", "per_agent", "snapshots")
FIXED = ("strategies", "measures", "attributes")  # the user's functions rely on these
ONLY_IF_GIVEN = (*FIXED, "network", "until")  # without a value from the command line, no control
OWN = "own"  # what the page sends for the user's function, file or strategies, in place of its name
LADDER = (1, 1.5, 2, 3, 4, 5, 6, 8)  # the stops of a slider within each power of ten


@dataclass(frozen=True)
class Control:
    """The menu or number field for one parameter. A menu with one option is never shown."""

    key: str
    default: str  # the text that the page opens with
    about: str
    symbol: str = ""
    options: dict[str, Any] = field(default_factory=dict)  # a menu's; empty for a number field
    stops: list[str] = field(default_factory=list)  # the positions of a number's slider

    @property
    def fixed(self) -> bool:
        """Whether the page cannot change the value."""
        return len(self.options) == 1

    def label(self, text: str) -> str:
        """Return the words that a menu shows for one of its options."""
        return as_text(self.options[text]) if text == OWN else text.replace("_", " ")

    def value(self, text: str) -> Any:
        """Return the value for a text that the page sent.

        A menu's text is only looked up among its options. The parameter's kind must not read it, as
        that would take it for the path of a file, or of code to run.
        """
        if not self.options:
            return text.strip() or self.default
        if text not in self.options:
            allowed = ", ".join(self.options)
            message = f"{self.key} is {reprlib.repr(text)}, but here it must be one of {allowed}."
            raise ParameterError(self.key, message)
        return self.options[text]


class Controls:
    """All controls of the page, by parameter."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        """Make the controls, which open with the values `given` on the command line."""
        self.config = load_config(main=SHIPPED / MAIN_FILE)
        self.first = DEFAULT_MODEL.unchecked(given)
        added = added_by(self.first.user_inputs().values())
        unset = [key for key in ONLY_IF_GIVEN if getattr(self.first, key) is None]
        # The game's parameters come first, and those that every model has come last.
        keys = sorted(DEFAULT_MODEL.model_fields, key=lambda key: key in Point.model_fields)
        listed = [self._built_in(key) for key in keys if key not in (*LEFT_OUT, *unset, *added)]
        listed[1:1] = [self._added(key, default) for key, default in added.items()]
        self.by_key = {control.key: control for control in listed}
        self.by_key = {each.key: self._without_dead_ends(each) for each in listed}

    def _built_in(self, key: str) -> Control:
        """Make a number field for a parameter with bounds, and a menu for any other."""
        about, kind = DEFAULT_MODEL.model_fields[key], DEFAULT_MODEL.kind(key)
        first = getattr(self.first, key)
        named = key, _sent_as(first), about.description or "", about.title or ""
        if key in FIXED or (key == "agents" and self.first.attributes):  # a row for each agent
            return Control(*named, options={_sent_as(first): first})
        if kind.bounds != OWN_NUMBER.bounds:
            return Control(*named, stops=_stops(kind, about.default, first))
        values = [about.default, first, *kind.words, *([True, False] if kind is SWITCH else [])]
        if kind.compound:
            values += self.config.experiments["starts"].sweep.get(key, [])
        return Control(*named, options={_sent_as(value): value for value in values})

    def _added(self, key: str, default: float) -> Control:
        """Make the control for a parameter that a user's function adds."""
        first = self.first.added[key]
        stops = _even_stops(default, first, whole=isinstance(default, int))
        return Control(key, as_text(first), "A parameter of your function.", stops=stops)

    def _without_dead_ends(self, control: Control) -> Control:
        """Remove a menu's options that cannot work with what the command line has fixed.

        For example, a built-in game cannot be played by strategies that have only names.
        """

        def can_work(text: str) -> bool:
            try:
                self.read({control.key: text}).check()
            except ParameterError as error:
                return text == control.default or error.key not in (control.key, *FIXED)
            except InputError:  # a table does not fit the agents
                return text == control.default
            return True

        return replace(control, options={k: v for k, v in control.options.items() if can_work(k)})

    def read(self, texts: Mapping[str, str]) -> Point:
        """Return the point that the controls' texts describe, or raise ParameterError.

        Each value is checked alone, so they may not fit together.
        """
        values = {k: each.value(texts.get(k, each.default)) for k, each in self.by_key.items()}
        added = added_by(values.values())
        return DEFAULT_MODEL.unchecked(
            {
                key: value
                for key, value in values.items()
                if key in [*DEFAULT_MODEL.model_fields, *added]
            }
        )

    def applying(self, point: Point) -> list[str]:
        """Return the keys of the controls that affect this point, or would if they were moved."""
        menus = {key: control.options.values() for key, control in self.by_key.items()}
        return [key for key, menu in menus.items() if not has_no_effect(point, key, menu)]

    def presets(self) -> list[dict[str, Any]]:
        """Return the control texts for each panel of each of the paper's figures.

        A figure's `first` is the panel to open, one that no earlier figure has. There are no
        presets if the command line has fixed a model that cannot give the paper's numbers.
        """
        usual = DEFAULT_MODEL.unchecked({}).as_texts()
        defaults = {key: text for key, text in usual.items() if key in self.by_key}
        for key in ("measures", "attributes", *self.first.added):  # the built-in games ignore them
            defaults.pop(key, None)
        if not self._accepts(defaults):
            return []
        found: list[dict[str, Any]] = []
        for name in FIGURES:
            experiment, figure = self.config.experiments[name], self.config.figures[name]
            panels = {}
            for values in experiment.combinations():
                texts = {key: as_text(value) for key, value in values.items() if key != figure.x}
                label = (self._label(key, texts[key]) for key in experiment.sweep if key in texts)
                panels[", ".join(label)] = defaults | texts
            earlier = [texts for each in found for texts in each["panels"].values()]
            first = next(label for label, texts in panels.items() if texts not in earlier)
            title = name.replace("figure", "Figure ")
            found.append({"name": title, "title": figure.title, "panels": panels, "first": first})
        return found

    def _accepts(self, texts: Mapping[str, str]) -> bool:
        """Say whether the controls offer these texts, and their values fit together."""
        try:
            self.read(texts).check()
        except InputError:
            return False
        return True

    def _label(self, key: str, text: str) -> str:
        control = self.by_key[key]
        return text.replace("_", " ") if control.options else f"{control.symbol or key} = {text}"


def _sent_as(value: Any) -> str:
    """Return the text that the page sends for a value. It never names a file or code."""
    plain = isinstance(value, str | int | float | tuple | None)
    return as_text(value) if plain else OWN


def _stops(kind: Kind, default: float | None, first: Any) -> list[str]:
    """Return a slider's positions: even for an amount, growing for a count or a share.

    They lie around the parameter's default and the `first` value that the page shows.
    """
    known = [each for each in (default, first) if isinstance(each, int | float)]
    if not known or kind is DEFAULT_MODEL.kind("seed"):
        return []
    low, high = kind.bounds
    if not kind.whole and high > 1:
        return _even_stops(known[0], first, whole=False)
    ladder = {float(f"{rung}e{power}") for rung in LADDER for power in range(-6, 9)}
    if kind.whole:
        stops = {each for each in ladder if each.is_integer() and each <= 10 * max(known)}
    else:
        stops = {low, *ladder}
    smallest = min(filter(None, known), default=0) / 20
    fitting = (each for each in stops if low <= each <= high and not 0 < each < smallest)
    return [as_text(float(each)) for each in sorted({*known, *fitting})]


def _even_stops(default: float, first: float, whole: bool) -> list[str]:
    """Return evenly spaced positions from 0 to three times the larger of the two values."""
    reach = 3 * (max(default, first, key=abs) or 1)
    step = max(whole, 0.5 * 10 ** math.floor(math.log10(abs(reach) / 10)))
    stops = (math.copysign(index * step, reach) for index in range(int(abs(reach) / step) + 1))
    return [as_text(each + 0.0) for each in sorted({first, *(float(f"{x:.12g}") for x in stops)})]
