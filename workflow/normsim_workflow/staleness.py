"""How Snakemake learns that a result follows another recipe than today's.

Its own triggers miss edits to the library, and forget everything with .snakemake/. So one marker is
an input of every result: brand new for a stale result, and `ancient` for a current one.
"""

import time
from functools import cached_property
from pathlib import Path

from snakemake.io import ancient
from snakemake.logging import logger

from normsim.results import recipes
from normsim.results.files import require_writable, write_bytes

from .command import Command

FOLDERS = ("points", "datasets", "figures", "recipes", "logs")
MARKER = Path(".snakemake/normsim/config-and-code")


class Staleness:
    def __init__(self, command: Command) -> None:
        self.command = command
        self.warned = False

    def check(self, recipe: str, file: str) -> bool:
        """Whether the result whose recipe is kept in `file` is stale."""
        if recipes.made_by(recipe, file):
            return False
        path = Path("results/recipes", file)
        if self.command.touches:
            self._warn(path, "--touch marks them as current all the same; --forceall undoes that.")
            write_bytes(path, recipe.encode())
        elif self.command.reports:
            self._warn(path, "The report describes them as they were made.")
            self.command.workflow.configfiles.clear()  # it would show them as the results' source
        return True

    def _warn(self, recipe: Path, outcome: str) -> None:
        if recipe.exists() and not self.warned:
            self.warned = True
            logger.warning(
                "Warning: some results were made with other values or code than this command's, "
                f"among them those of {recipe.stem}. {outcome}"
            )

    def marker(self, stale: bool) -> list[str]:
        if not self.command.workflow.is_main_process:  # a job's own Snakemake has nothing to plan
            return []
        if stale or not MARKER.exists():
            _ = self._renewed
        return [str(MARKER) if stale else ancient(str(MARKER))]

    @cached_property
    def _renewed(self) -> None:
        if self.command.runs_jobs:
            require_writable(*(Path("results", folder) for folder in FOLDERS))
        write_bytes(MARKER, str(time.time_ns()).encode())  # new content, as checksums count too
