"""The config as Snakemake's rules need it: which files an experiment has, and which it needs."""

import re
import sys
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from normsim import costs
from normsim.claims.experiments import add_variants
from normsim.errors import InputError
from normsim.experiments.config import MAIN_FILE, load_config
from normsim.parameters import Point
from normsim.parameters.fields import as_text
from normsim.results import recipes
from normsim.results.files import require_writable, write_bytes
from normsim.results.points import point_path
from normsim.study_folder import SHIPPED

from .faults import forward_messages, refusing
from .inputs import protect_inputs
from .packs import Packer

FOLDERS = ("points", "datasets", "figures", "recipes", "logs")
MARKER = Path(".snakemake/normsim/config-or-code-changed")


class Study:
    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self.points: dict[str, Point] = {}  # of the experiments that were asked for
        forward_messages()
        given = workflow.config_settings
        main = MAIN_FILE if MAIN_FILE.exists() else SHIPPED / MAIN_FILE  # as with --directory
        with refusing():
            # The files are read again, since Snakemake keeps neither lines nor repeated keys.
            config = load_config(map(Path, given.configfiles), given.config, main)
            self.config = add_variants(config)
        self.packer = Packer(self.config.points_per_job)

    @property
    def on_cluster(self) -> bool:
        """A dry run hides its executor. A cluster's shows in a job limit and default resources."""
        if not self.workflow.dryrun:
            return bool(self.workflow.non_local_exec)
        given = self.workflow.resource_settings
        return given.nodes is not None and "mem_mb" in (given.default_resources or ())

    def target_names(self) -> list[str]:
        for name, place in self.config.places.items():
            if self.workflow.is_rule(name):
                rules = ", ".join(rule.name for rule in self.workflow.rules)
                sys.exit(f"Error: {place}: {name} is the name of a rule. Avoid these: {rules}.")
        return list(self.config.experiments)

    def protect_inputs(self, other_results: list[str]) -> None:
        with refusing():
            protect_inputs(self.config, [*self.products(*self.config.experiments), *other_results])

    def lift_local_rate_limit(self) -> None:
        """The limit of 100 jobs a second protects clusters, and no option turns it off.

        Locally it slows small points, and its timers wake the scheduler ever more often.
        """
        if not self.workflow.non_local_exec:
            self.workflow.scheduler.job_rate_limiter = None

    def products(self, *names: str) -> list[str]:
        files = []
        for name in names:
            with refusing():
                self.config.experiment(name)
            files += [f"results/datasets/{name}.nc", f"results/datasets/{name}.csv"]
            if name in self.config.figures:
                files += [f"results/figures/{name}.png", f"results/figures/{name}.pdf"]
        return files

    def point(self, key: str) -> Point:
        if key not in self.points:  # its file was asked for by name
            for experiment in self.config.experiments.values():
                with suppress(InputError):
                    self.points |= experiment.distinct_points
        if key not in self.points:
            sys.exit(f"Error: no experiment of the config has the point {key}.")
        return self.points[key]

    def merge_inputs(self, name: str) -> list[str]:
        if not self.workflow.is_main_process:  # a job's own Snakemake has nothing to plan
            return []
        with refusing():
            experiment = self.config.experiment(name)
            points = experiment.distinct_points
            self.points |= points
            outdated = self.unless_made_by(recipes.of_dataset(experiment), f"{name}.dataset")
            if outdated and not self.on_cluster:
                costs.require_memory_for_experiment(name, experiment.points)
            if not (self.on_cluster or self.config.pack_locally):
                return outdated + [point_path(key) for key in points]
            gone = not all(Path(file).exists() for file in self.products(name)[:2])
            return outdated + (self.packer.packs_for(points) if outdated or gone else [])

    def draw_inputs(self, name: str) -> list[str]:
        with refusing():
            return self.unless_made_by(self.figure_recipe(name), f"{name}.figure")

    def figure_recipe(self, name: str) -> str:
        experiment = self.config.experiment(name)
        if name not in self.config.figures:
            raise InputError(f"The experiment {name} has no figure. Give it a `plot` section.")
        return recipes.of_figure(experiment, self.config.figures[name])

    def unless_made_by(self, recipe: str, file: str) -> list[str]:
        """An input that is newer than any output, if the outputs follow another recipe.

        Snakemake's own triggers miss edits to the library, and forget everything with .snakemake/.
        """
        return [] if recipes.made_by(recipe, file) else self.outdated_marker()

    def outdated_marker(self) -> list[str]:
        return [self._fresh_marker] if self.workflow.is_main_process else []

    @cached_property
    def _fresh_marker(self) -> str:
        if not self.workflow.dryrun:
            require_writable(*(Path("results", folder) for folder in FOLDERS))
        write_bytes(MARKER, str(time.time_ns()).encode())  # new content, as checksums count too
        return str(MARKER)

    def caption(self, name: str) -> str:
        """For `snakemake --report`, in reStructuredText."""
        experiment, figure = self.config.experiment(name), self.config.figures[name]
        fixed = ", ".join(f"{key} = {as_text(value)}" for key, value in experiment.fixed.items())
        text = (
            f"{figure.title or name}. Means over replicates"
            f"{'' if figure.kind == 'heatmap' else ', with 95% intervals'}. "
            f"Swept: {', '.join(experiment.sweep) or 'nothing'}. Fixed: {fixed or 'the defaults'}."
        )
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(text.split()))
