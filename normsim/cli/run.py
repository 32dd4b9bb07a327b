"""`normsim run`: one point. Its options are made from the parameter models."""

import json
import math
from pathlib import Path
from typing import Any

import click

from normsim.errors import InputError
from normsim.experiments.grid import Experiment
from normsim.models import DEFAULT_MODEL, MODELS
from normsim.parameters.fields import SWITCH, as_text
from normsim.parameters.point import MEASURES
from normsim.results.files import require_writable

FILE = click.Path(dir_okay=False, path_type=Path)


def parameter_options() -> list[click.Parameter]:
    """Values stay text here. The parameter's own kind reads them, as it does in a config."""
    helps: dict[str, list[str]] = {}
    switches = set()
    for model in MODELS.values():
        for key, field in model.model_fields.items():
            kind, prefix = model.kind(key), "" if model is DEFAULT_MODEL else f"[{model.model}] "
            text = f"{field.description} Takes {kind.allowed}. Default: {as_text(field.default)}."
            if text not in helps.setdefault(key, []):
                helps[key].append(prefix + text)
            switches |= {key} if kind is SWITCH else set()
    bare: dict[str, Any] = {"is_flag": False, "flag_value": "true", "metavar": "[BOOL]"}
    return [
        click.Option(
            [f"--{key.replace('_', '-')}"],
            help=" ".join(texts),
            **(bare if key in switches else {"metavar": "VALUE"}),
        )
        for key, texts in helps.items()
    ]


@click.command()
@click.option("--model", default="sobkowicz", metavar="|".join(MODELS), help="Default: sobkowicz.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of a table.")
@click.option("--out", type=FILE, help="Save the dataset as .nc, or the means as .csv.")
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
    _check_output("--out", out, (".nc", ".csv"))
    _check_output("--plot", picture, (".png", ".pdf", ".svg"))
    experiment = Experiment.of(model, {k: v for k, v in given.items() if v is not None})
    (point,) = experiment.points

    from normsim.api import run_experiment
    from normsim.results import formats
    from normsim.results.intervals import mean_interval

    dataset = run_experiment(experiment, cores, progress=None)
    means = {
        name: {str(part): float(value) for part, value in mean_interval(dataset[name]).items()}
        for name in MEASURES
        if name in dataset
    }
    click.echo(_json(dataset.attrs, means) if as_json else _table(point.describe(), means))
    if out:
        (formats.write_csv if out.suffix.lower() == ".csv" else formats.write_netcdf)(dataset, out)
    if picture:
        from normsim.plots import plot

        plot(dataset).save(picture)


run.params += parameter_options()


def _check_output(option: str, path: Path | None, suffixes: tuple[str, ...]) -> None:
    """Before the run, so that its result is not lost."""
    if path:
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{option} is '{path}', but must end in {' or '.join(suffixes)}.")
        require_writable(path.parent)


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
    return json.dumps({**valid, "parameters": attributes}, indent=2)
