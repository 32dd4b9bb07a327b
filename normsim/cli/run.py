"""`normsim run`: one point. Its options are made from the parameter models."""

import json
import logging
import math
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from normsim.cli.network_command import file_options, with_file_options
from normsim.cli.outputs import FILE, PICTURES, check_outputs
from normsim.experiments import estimates
from normsim.experiments.grid import Experiment
from normsim.experiments.side_effects import warn_of_side_effect
from normsim.experiments.without_effect import warn_of_values_without_effect
from normsim.models import DEFAULT_MODEL, MODELS
from normsim.parameters import Point
from normsim.parameters.help import explain
from normsim.parameters.kinds import SWITCH, spelling
from normsim.parameters.point import MEASURES, TRAIT_NAMES, added_by

if TYPE_CHECKING:
    import xarray as xr

# These only keep more of a run, which is lost unless --out has one of these endings.
SAVED_IN = {"per_agent": (".nc", ".csv"), "snapshots": (".nc",)}


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def parameter_options() -> list[click.Parameter]:
    """Values stay text here. The parameter's own kind reads them, as it does in a config."""
    helps: dict[str, list[str]] = {}
    switches = set()
    for model in MODELS.values():
        for key in model.model_fields:
            kind, prefix = model.kind(key), "" if model is DEFAULT_MODEL else f"[{model.model}] "
            text = explain(model, key)
            if text not in helps.setdefault(key, []):
                helps[key].append(prefix + text)
            switches |= {key} if kind is SWITCH else set()
    bare: dict[str, Any] = {"is_flag": False, "flag_value": "true", "metavar": "[BOOL]"}
    return [
        click.Option(
            [_flag(key)],
            help=" ".join(texts),
            **(bare if key in switches else {"metavar": "VALUE"}),
        )
        for key, texts in helps.items()
    ]


class Run(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """The parameters that a user's functions add are options too."""
        named = {}
        for key in DEFAULT_MODEL.functions:
            for word, following in pairwise([*args, ""]):
                flag, sign, value = word.partition("=")
                if flag == _flag(key) and ":" in (value if sign else following):
                    named[key] = value if sign else following
        ctx.meta["functions"] = {key: DEFAULT_MODEL.read(key, each) for key, each in named.items()}
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if "functions" in ctx.meta and "added" not in ctx.meta:
            ctx.meta["added"] = [
                click.Option(
                    list(dict.fromkeys([_flag(name), _flag(spelling(name)), spelling(name)])),
                    metavar="VALUE",
                    help=f"Of your function. Default: {default}.",
                )
                for name, default in added_by(ctx.meta["functions"].values()).items()
            ]
        # A function's own `target` hides that of a network file, which --network can still hold.
        every = [*super().get_params(ctx), *ctx.meta.get("added", ())]
        return list({option.name: option for option in every}.values())


@click.command(cls=Run)
@click.option("--model", default="sobkowicz", metavar="|".join(MODELS), help="Default: sobkowicz.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of a table.")
@click.option(
    "--out",
    type=FILE,
    help="Save the dataset as .nc; as .csv the means, or with --per-agent the agents.",
)
@click.option("--plot", "picture", type=FILE, help="Draw the trajectories as .png, .pdf or .svg.")
@click.option("--cores", type=click.IntRange(1), help="Default: all.")
def run(
    model: str,
    as_json: bool,
    out: Path | None,
    picture: Path | None,
    cores: int | None,
    **given: Any,
) -> None:
    """Simulate one point, and print its means with 95% intervals over the replicates."""
    functions = click.get_current_context().meta["functions"]
    given = with_file_options(given | functions, map(spelling, added_by(functions.values())))
    experiment = Experiment.of(model, {k: v for k, v in given.items() if v is not None})
    (point,) = experiment.points
    outputs = {"--out": (out, (".nc", ".csv")), "--plot": (picture, PICTURES)}
    check_outputs(outputs, point.user_inputs().values())
    warn_of_values_without_effect(experiment, _flag)
    warn_of_side_effect(experiment)
    _warn_of_unsaved(point, out)
    for caution in estimates.cautions([point]):
        logging.getLogger("normsim").info(caution)

    from normsim.results.computing import run_experiment

    dataset = run_experiment(experiment, cores, progress="always")
    means = {name: _summary(dataset[name]) for name in MEASURES if name in dataset}
    click.echo(_json(dataset.attrs, means) if as_json else _table(point.describe(), means))
    if out:
        _save(dataset, out)
    if picture:
        from normsim.plots import plot

        plot(dataset).save(picture)


run.params += parameter_options() + file_options()


def _save(dataset: "xr.Dataset", out: Path) -> None:
    from normsim.results import agent_table, formats

    if out.suffix.lower() != ".csv":
        formats.write_netcdf(dataset, out)
    elif "agent_boldness" in dataset:
        agent_table.write_agents(dataset, out)
        message = "%s has a row for each replicate and agent. Without --per-agent it has the means."
        logging.getLogger("normsim").info(message, out)
    else:
        formats.write_csv(dataset, out)


def _warn_of_unsaved(point: Point, out: Path | None) -> None:
    for key, suffixes in SAVED_IN.items():
        if point.effective().get(key) and not (out and out.suffix.lower() in suffixes):
            logging.getLogger("normsim").warning(
                "%s has no effect without an --out that ends in %s.",
                _flag(key),
                " or ".join(suffixes),
            )


def _summary(values: "xr.DataArray") -> dict[str, float]:
    from normsim.results.intervals import mean_interval

    summary = mean_interval(values)
    if values.name in TRAIT_NAMES:  # Student's interval knows nothing of a trait's bounds
        summary = summary.clip(0, 1)
    return {str(part): float(value) for part, value in summary.items()}


def _table(point: str, means: dict[str, dict[str, float]]) -> str:
    lines = [point, f"{'':18}{'mean':>9}  95% interval"]
    for name, row in means.items():
        interval = "{low:.4f} to {high:.4f}" if math.isfinite(row["low"]) else "needs 2 replicates"
        lines.append(f"{name:18}{row['mean']:9.4f}  {interval.format(**row)}")
    return "\n".join(lines)


def _json(attributes: dict[Any, Any], means: dict[str, dict[str, float]]) -> str:
    valid = {
        name: {part: value if math.isfinite(value) else None for part, value in row.items()}
        for name, row in means.items()
    }
    stated = {key: value for key, value in attributes.items() if key != "network_links"}
    return json.dumps({**valid, "parameters": stated}, indent=2)
