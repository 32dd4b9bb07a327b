"""Checks the files that a command is asked to write."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from normsim.errors import InputError
from normsim.inputs.text import expand_home
from normsim.parameters.user_input import UserInput
from normsim.results.files import require_apart, require_writable


class OutputFile(click.Path):
    """A path in which `~` stands for the home folder."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(expand_home(value), param, ctx)  # no shell expands --out=~/a.nc


FILE = OutputFile(dir_okay=False, path_type=Path)
PICTURES = (".png", ".pdf", ".svg")


def check_outputs(
    outputs: Mapping[str, tuple[Path | None, tuple[str, ...]]], inputs: Iterable[UserInput | Path]
) -> None:
    """Refuse outputs that have a wrong ending, would overwrite an input, or cannot be written.

    Call it before the work starts, so that no work is lost. `outputs` maps each option to its path
    and the endings that it allows.
    """
    paths = {option: path for option, (path, _) in outputs.items() if path}
    require_apart(paths, inputs)
    for option, (path, suffixes) in outputs.items():
        if path and path.suffix.lower() not in suffixes:
            raise InputError(f"{option} is '{path}', but must end in {' or '.join(suffixes)}.")
    require_writable(*(path.parent for path in paths.values()))
