"""A study's config: files and command-line values, merged and checked."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from normsim.errors import InputError, did_you_mean, unknown
from normsim.experiments.figure import FigureSpec, check_drawable, read_option
from normsim.experiments.grid import MODEL, Experiment, functions_of, swept_values
from normsim.experiments.point_table import MAX_POINTS, PointTable, read_points
from normsim.experiments.readings import read_readings
from normsim.experiments.settings import Settings, from_mapping, read_settings
from normsim.inputs.text import expand_home
from normsim.models import DEFAULT_MODEL, MODELS
from normsim.parameters import Point
from normsim.parameters.kinds import SWITCH, Kind, spelling, whole
from normsim.parameters.point import OWN_NUMBER, added_by, read_value

MAIN_FILE = Path("config/config.yaml")
PACKING = {"points_per_job": whole(1, MAX_POINTS), "pack_locally": SWITCH}
KEYS = (*DEFAULT_MODEL.model_fields, "experiments", "readings", *PACKING)
SECTIONS = ("model", "fixed", "points", "sweep", "plot")
NAME = r"\w[\w-]{0,59}"


@dataclass
class Config:
    experiments: dict[str, Experiment] = field(default_factory=dict)
    figures: dict[str, FigureSpec] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)  # where each experiment was written
    refused: dict[str, str] = field(default_factory=dict)  # why an experiment was not derived
    readings: dict[str, list[Any]] = field(default_factory=dict)
    shared: Settings = field(default_factory=Settings)  # the parameters at the top level
    points_per_job: int = 50
    pack_locally: bool | None = None  # unset, the workflow decides

    def experiment(self, name: str) -> Experiment:
        if name in self.refused:
            raise InputError(self.refused[name])
        if name not in self.experiments:
            raise InputError(unknown(name, "an experiment of the config", self.experiments))
        return self.experiments[name]


def load_config(
    overlays: Iterable[Path] = (), values: Mapping[str, Any] | None = None, main: Path = MAIN_FILE
) -> Config:
    """The main file, overlaid by other files and then by `values`. Raises InputError."""
    settings = read_settings(main)
    for path in overlays:
        settings = settings.overlaid(read_settings(path))
    return read_config(settings.overlaid(from_mapping(values or {}, "--config")))


def read_config(settings: Settings) -> Config:
    config = Config()
    shared = config.shared
    for key in settings:
        with settings.at(key) as value:
            if key in PACKING:
                setattr(config, key, read_value(key, value, PACKING[key]))
            elif key in DEFAULT_MODEL.model_fields:
                shared.put(key, _fixed_value(DEFAULT_MODEL, key, value), settings.places[key])
            elif key == "readings":
                config.readings = read_readings(_section(settings, key))
            elif key in SECTIONS:
                raise InputError(f"{key} must stand under `experiments` and an experiment's name.")
            elif key != "experiments":
                if not _is_number(value):
                    raise InputError(_not_a_key(key, value))
                shared.put(key, OWN_NUMBER.read(value), settings.places[key])  # a function's?
    experiments = _section(settings, "experiments")
    for name in experiments:
        with experiments.at(name):
            _check_name(name, config.experiments)
            config.places[name] = experiments.places[name]
            sections = _section(experiments, name)
            config.experiments[name] = _experiment(name, sections, shared)
            if figure := _figure(sections, config.experiments[name]):
                config.figures[name] = figure
    for key in shared.keys() - DEFAULT_MODEL.model_fields.keys():
        with shared.at(key):
            _require_taken(key, config.experiments.values())
    return config


def _is_number(value: Any) -> bool:
    with suppress(ValueError):
        return OWN_NUMBER.read(value) is not None
    return False


def _not_a_key(key: str, value: Any = None, added: Iterable[str] = ()) -> str:
    like_experiment = isinstance(value, Settings) and value.keys() & set(SECTIONS)
    hint = " Indent an experiment under `experiments`." if like_experiment else ""
    return unknown(key, "a config key", [*KEYS, *added]) + hint


def _require_taken(key: str, experiments: Iterable[Experiment]) -> None:
    """A top-level key that is not built in must be a parameter of some experiment's function."""
    added: dict[str, float] = {}
    faults = []
    for each in experiments:
        if key in map(spelling, each.listed):
            return
        if each.table.fault:
            faults.append(InputError(each.table.fault))
        try:
            added |= added_by(functions_of(each.model, each.fixed, each.varied))
        except InputError as fault:
            faults.append(fault)
    if faults and not did_you_mean(key, KEYS):
        raise faults[0]
    raise InputError(_not_a_key(key, added=added))


def _section(parent: Settings, key: str) -> Settings:
    if key not in parent:
        return Settings()
    with parent.at(key) as value:
        if not isinstance(value, Settings):
            shown = "empty" if value is None else repr(value)
            raise InputError(f"{key} is {shown}, but must hold indented `key: value` lines.")
    return value


def _check_name(name: str, others: Iterable[str]) -> None:
    if not re.fullmatch(NAME, name):
        raise InputError(
            f"An experiment is named {name!r}, but a name must have 1 to 60 letters, digits, "
            "_ or -, and not start with -."
        )
    for other in others:
        if other.casefold() == name.casefold():  # one file, where names ignore case
            raise InputError(f"The names {other} and {name} differ only in case. Rename one.")


def _kind(model: type[Point], key: str, added: Iterable[str] = ()) -> Kind:
    if key in SECTIONS:
        raise InputError(f"{key} must stand directly under the experiment's name. Indent it less.")
    return model.kind(key, added).deferred


def _fixed_value(model: type[Point], key: str, value: Any, added: Iterable[str] = ()) -> Any:
    if isinstance(value, list | dict) and not _kind(model, key, added).compound:
        raise InputError(f"{key} is {value}, but takes one value here. Put several under `sweep`.")
    return read_value(key, value, _kind(model, key, added))


def _experiment(name: str, sections: Settings, shared: Settings) -> Experiment:
    model = DEFAULT_MODEL
    for key in sections:
        with sections.at(key) as value:
            if key == "model":
                model = MODELS[read_value(key, value, MODEL)]
            elif any(key in each.model_fields for each in MODELS.values()):
                raise InputError(f"{key} must stand under the experiment's `fixed` or `sweep`.")
            elif key not in SECTIONS:
                raise InputError(unknown(key, "a section of an experiment", SECTIONS))
            elif key == "sweep" and not value:
                raise InputError("The sweep is empty. Give a parameter's values, or remove it.")

    own, swept = _section(sections, "fixed"), _section(sections, "sweep")
    # In another model, `agents` or `penalty` means something else.
    common = (model if model is DEFAULT_MODEL else Point).model_fields
    fixed = {key: value for key, value in shared.items() if key in common and key not in swept}
    places = {key: shared.places[key] for key in fixed} | own.places | swept.places
    sweep: dict[str, list[Any]] = {}
    table = PointTable()

    @cache
    def added() -> dict[str, float]:
        """Only a key that is not built in makes it necessary to run a user's file now."""
        return added_by(functions_of(model, fixed, table.columns | sweep))

    def read_entry(section: Settings, key: str) -> None:
        with section.at(key) as value:
            known = () if key in model.model_fields else added()
            if section is own:
                read = _fixed_value(model, key, value, known)
                fixed[model.key_for(key, known)] = read
            elif key in own:
                raise InputError(f"{key} is both fixed and swept. Keep this or {own.places[key]}.")
            else:
                read = swept_values(key, value, _kind(model, key, known))
                sweep[model.key_for(key, known)] = read

    entries = [(section, key) for section in (own, swept) for key in section]
    for section, key in entries:
        if key in model.model_fields:
            read_entry(section, key)
    if "points" in sections:
        with sections.at("points") as written:
            own_numbers = {k: v for k, v in shared.items() if k not in DEFAULT_MODEL.model_fields}
            table = _table(written, model, own_numbers | own | fixed, sweep)
        if table.fault:  # its columns may name the functions that the remaining keys belong to
            return Experiment(model, fixed, sweep, name, places, table)
    for section, key in entries:
        if key not in model.model_fields:
            read_entry(section, key)
    for key in shared.keys() - DEFAULT_MODEL.model_fields.keys() - own.keys() - swept.keys():
        with suppress(InputError):  # it is another experiment's
            fixed[model.key_for(key, added())], places[key] = shared[key], shared.places[key]
    for key in table.columns:  # a column wins over the top level
        if spelling(key) not in own and key not in table.partial:
            fixed.pop(key, None)
        places.pop(key, None)
    order = list(swept)
    sweep = dict(sorted(sweep.items(), key=lambda item: order.index(spelling(item[0]))))
    return Experiment(model, fixed, sweep, name, places, table)


def _table(
    written: Any, model: type[Point], fixed: Mapping[str, Any], sweep: Mapping[str, list[Any]]
) -> PointTable:
    """A file that is faulty, or not written yet, must hold up no other experiment."""
    try:
        return read_points(written, model, fixed, functions_of(model, fixed, sweep), deferred=True)
    except InputError as fault:
        if not isinstance(written, str):
            raise
        return PointTable(path=expand_home(written), fault=str(fault))


def _figure(sections: Settings, experiment: Experiment) -> FigureSpec | None:
    swept, columns = experiment.sizes, experiment.table.columns
    if experiment.table.fault:
        return None
    if "plot" not in sections:
        with suppress(InputError):  # a grid too large for a default figure gets only its dataset
            return FigureSpec.of({}, swept, columns)
        return None
    with sections.at("plot") as options:
        if not isinstance(options, Settings):
            switch = Kind(SWITCH.read, "a mapping such as {x: treasure}, or false")
            return (
                FigureSpec.of({}, swept, columns) if read_value("plot", options, switch) else None
            )
        for key in options:
            with options.at(key) as value:
                read_option(key, value, [*swept, *columns])
        figure = FigureSpec.of(options, swept, columns)
        check_drawable(figure, experiment)
        return figure
