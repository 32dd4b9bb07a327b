"""The commands that hand results to somebody else: `describe` and `archive`."""

from pathlib import Path

import click

from normsim.cli.outputs import FILE, check_outputs
from normsim.cli.study import config_options, experiments_of, load_study
from normsim.errors import InputError
from normsim.experiments.config import Config
from normsim.replication.claims.experiments import add_variants


@click.command()
@click.argument("dataset", type=click.Path(path_type=Path))
def describe(dataset: Path) -> None:
    """Print a methods paragraph that says how a dataset was made.

    DATASET is a .nc file, such as results/datasets/figure1.nc.
    """
    from normsim.results.formats import read_dataset
    from normsim.results.methods import methods_paragraph

    stored = read_dataset(dataset)
    try:
        click.echo(methods_paragraph(stored))
    except InputError as error:
        raise InputError(f"{dataset}: {error}") from None


@click.command()
@click.argument("names", nargs=-1)
@config_options
@click.option("--out", type=FILE, required=True, help="The .zip file to write.")
def archive(
    names: tuple[str, ...], files: tuple[Path, ...], values: tuple[str, ...], out: Path
) -> None:
    """Pack experiments or targets with all that makes them again. Default: all with results."""
    from normsim.archive.packing import pack
    from normsim.archive.results import dataset_path

    def load() -> Config:
        return add_variants(load_study(files, values))

    config = load()
    chosen = [each for name in names for each in experiments_of(name, config)]
    chosen = chosen or [name for name in config.experiments if dataset_path(name).exists()]
    if not chosen:
        raise InputError(
            "No experiment of the config has results. Run snakemake first, or give the "
            "--configfile that has your experiments."
        )
    chosen = list(dict.fromkeys(chosen))
    check_outputs({"--out": (out, (".zip",))}, [])
    packed = pack(load, config, chosen, files, values, out)
    megabytes = out.stat().st_size / 1e6
    click.echo("\n".join(packed))
    click.echo(f"Packed {', '.join(chosen)} into {out}: {len(packed)} files, {megabytes:.1f} MB.")
