"""The config as Snakemake's rules need it: which files an experiment has, and which it needs."""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cachetools import cached

from normsim.errors import InputError
from normsim.experiments import estimates
from normsim.experiments.config import read_config
from normsim.experiments.grid import Experiment
from normsim.inputs import text
from normsim.parameters import Point
from normsim.parameters.point import group_by_run
from normsim.replication.claims.experiments import add_variants
from normsim.results import recipes
from normsim.results.points import point_path

from . import packs, sources
from .command import Command
from .faults import forward_messages, refusing
from .inputs import protect_inputs
from .packs import Planner, Work
from .staleness import Staleness


@cached({}, key=lambda workflow, config: (id(workflow), workflow.modifier.namespace))
def study_of(workflow: Any, config: Mapping[str, Any]) -> "Study":
    """One for a module, whose Snakefile is read again for each `use rule`."""
    forward_messages()
    with refusing():
        return Study(workflow, config)


class Study:
    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        if workflow.modifier.modify_path("results/points") != "results/points":
            raise InputError(
                "normsim's module cannot take a prefix for its paths. "
                "Use --directory or `workdir:` to put its results elsewhere."
            )
        self.workflow = workflow
        self.command = Command(workflow, sources.study_folder(workflow))
        text.OTHER_FOLDERS[:] = [self.command.folder]
        self.settings = sources.settings_of(workflow, config)
        self.config = add_variants(read_config(self.settings))
        self.staleness, self.planner = Staleness(self.command), Planner()
        self.chosen: dict[str, Experiment] = {}  # those that the targets need
        self.points: dict[str, Point] = {}  # of the chosen experiments
        self._named = False  # a module's second `use rule` finds the first one's targets

    def target_names(self) -> list[str]:
        for name, place in self.config.places.items():
            if self.command.has_rule(name) and not self._named:
                rules = ", ".join(rule.name for rule in self.workflow.rules)
                sys.exit(f"Error: {place}: {name} is the name of a rule. Avoid these: {rules}.")
        self._named = True
        return list(self.config.experiments)

    def protect_inputs(self, other_results: list[str]) -> None:
        with refusing():
            protect_inputs(self.config, [*self.products(*self.config.experiments), *other_results])

    def products(self, *names: str) -> list[str]:
        files = []
        for name in names:
            with refusing():
                self.config.experiment(name)
            files += dataset_files(name)
            if name in self.config.figures:
                formats = self.config.figures[name].formats
                files += [f"results/figures/{name}.{suffix}" for suffix in formats]
        return files

    def point_work(self, key: str) -> Work:
        """The point, and any missing ones of its group."""
        if work := self.planner.work.get(point_path(key)):
            return work
        if key not in self.points:  # its file was asked for by name
            for experiment in self.config.experiments.values():
                with suppress(InputError):
                    self.points |= experiment.distinct_points
                if key in self.points:
                    break
            else:
                sys.exit(f"Error: no experiment of the config has the point {key}.")
        return Work({key: self.points[key]})

    def pack_work(self, name: str) -> Work:
        return self.planner.work.get(packs.pack_path(name)) or packs.read_pack(name)

    def pack_inputs(self, name: str) -> list[str]:
        return self.staleness.marker(stale=packs.pack_path(name) in self.planner.work)

    def merge_inputs(self, name: str) -> list[str]:
        if not self.workflow.is_main_process:  # a job's own Snakemake has nothing to plan
            return []
        with refusing():
            experiment = self.chosen[name] = self.config.experiment(name)
            self.points |= experiment.distinct_points
            stale = self.staleness.check(recipes.of_dataset(experiment), f"{name}.dataset")
            stale |= self._forces_points(experiment)
            return self.staleness.marker(stale) + self._point_inputs(experiment, stale)

    def _point_inputs(self, experiment: Experiment, stale: bool) -> list[str]:
        command, outputs = self.command, dataset_files(experiment.name)
        files = [point_path(key) for key in experiment.distinct_points]
        if command.deletes:  # a pack does not declare its points, so here each has its own job
            return files
        due = stale or command.forces_rule("merge")
        due = due or any(command.forces_file(f) or not Path(f).exists() for f in outputs)
        if command.reports or (command.compares_inputs and not due):
            made_from = command.inputs_when_made(outputs[0])
            return [file for file in made_from if file.startswith("results/")]

        packing = self.packing(experiment)
        named = [file for file in files if command.forces_file(file)]
        if command.touches:
            return [] if packing else [file for file in files if Path(file).exists()]
        if not (due or named):
            return [] if packing else files
        if command.executes and not command.on_cluster:
            estimates.require_memory_for_experiment(experiment.name, experiment.points)
        forced, wanted, kept = self._forces_points(experiment), [], []
        for file, point in zip(files, experiment.distinct_points.values(), strict=True):
            if command.forces_file(file):
                continue
            if forced or not Path(file).exists():
                wanted.append(point)
            elif not packing:
                kept.append(file)
        jobs = self.planner.plan(wanted, packing)
        if command.runs_jobs:
            self.planner.save(jobs)
        return named + kept + jobs

    def _forces_points(self, experiment: Experiment) -> bool:
        packed = self.command.forces_rule("simulate_pack") and bool(self.packing(experiment))
        return packed or self.command.forces_rule("simulate")

    def packing(self, experiment: Experiment) -> Callable[[list[Point]], int] | None:
        """How many packs to make of some runs. None stands for a job each."""
        config, points = self.config, experiment.distinct_points.values()
        if self.command.on_cluster or config.pack_locally:
            return packs.by_number(config.points_per_job)
        if config.pack_locally is False:
            return None
        if self.command.other_rules and self.command.has_rule("simulate_pack"):
            # Beside the user's rules, a job may be a process that takes seconds to start.
            return packs.by_load(config.points_per_job, self.command.slots, per_core=1)
        if len(points) > packs.PACK_ABOVE or len(group_by_run(points)) < len(points):
            return packs.by_load(config.points_per_job, self.command.slots)
        return None

    def draw_inputs(self, name: str, suffix: str = "") -> list[str]:
        with refusing():
            return self.unless_made_by(self.figure_recipe(name), f"{name}{suffix}.figure")

    def figure_recipe(self, name: str) -> str:
        experiment = self.config.experiment(name)
        if name not in self.config.figures:
            raise InputError(f"The experiment {name} has no figure. Give it a `plot` section.")
        return recipes.of_figure(experiment, self.config.figures[name])

    def unless_made_by(self, recipe: str, file: str) -> list[str]:
        """An input that reruns a job, unless results/recipes/`file` holds this recipe."""
        return self.staleness.marker(self.staleness.check(recipe, file))


def dataset_files(name: str) -> list[str]:
    return [f"results/datasets/{name}.nc", f"results/datasets/{name}.csv"]
