"""`make benchmark`: prints a Markdown table, and keeps it and a scaling plot in results/benchmark/.

It exits with 1 if the models disagree. A missed speed target is only reported.
"""

import platform
import re
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path

import click

from benchmarks import explorer, kernel, own_rules, release, standard_studies, workflow
from benchmarks.measuring import Row
from normsim.experiments.estimates import available_cores
from normsim.models.traits import TRAITS
from normsim.plots.canvas import Mark, panels, style
from normsim.plots.kinds import log_x
from normsim.results.files import write_bytes

FOLDER = Path("results/benchmark")
PARTS = (
    *("numpy", "release", "functions", "local", "mesa", "complete", "cores", "size", "axelrod"),
    *("public_goods", "invasion", "explorer", "workflow", "points"),
)


def size() -> Iterable[Row]:
    per_agent = kernel.scaling()
    with style():
        canvas, axes = panels(
            1, 1, "agents N", "ns per agent and generation", legend_rows=0, right=0.4
        )
        nanoseconds = [1e9 * time for time in per_agent.values()]
        axes[0, 0].plot(
            list(per_agent), nanoseconds, **Mark.of(TRAITS["boldness"]).look(markers=True)
        )
        axes[0, 0].set(
            ylim=(0, 1.1 * max(nanoseconds)), title="small world, 10 neighbours, one core"
        )
        log_x(axes[0, 0])
    canvas.save(FOLDER / "scaling.png")
    return kernel.large_societies(per_agent)


def hardware() -> str:
    from llvmlite import binding

    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    cpu = named[1] if named else platform.processor()
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("numba", "numpy", "mesa", "snakemake")
    )
    machine = f"{available_cores()} cores of {cpu} ({binding.get_host_cpu_name()})"
    return f"{machine}; {platform.system()}, Python {platform.python_version()}, {libraries}."


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option(
    "--reports", is_flag=True, help="Also time `replication`, `axelrod` and `robustness`."
)
def main(parts: tuple[str, ...], reports: bool) -> None:
    measures: dict[str, Callable[[], Iterable[Row]]] = {
        "numpy": kernel.against_numpy,
        "release": release.against_release,
        "functions": own_rules.own_game,
        "local": own_rules.local_rules,
        "public_goods": standard_studies.public_goods,
        "invasion": standard_studies.invasion,
        "mesa": kernel.against_mesa,
        "complete": kernel.complete_graph,
        "cores": kernel.two_cores,
        "size": size,
        "axelrod": kernel.axelrod,
        "explorer": lambda: explorer.answering(FOLDER / "explorer.png"),
        "workflow": lambda: workflow.all_figures(reports),
        "points": workflow.many_points,
    }
    lines = [hardware(), "", "| Measure | Result | Target | Met |", "|---|---|---|---|"]
    click.echo("\n".join(lines))
    disagree = False
    for row in (row for part in parts or PARTS for row in measures[part]()):
        met = "" if row.met is None else "yes" if row.met else "**no**"
        lines.append(f"| {row.measure} | {row.result} | {row.target} | {met} |")
        click.echo(lines[-1])
        disagree |= row.measure.startswith("Agreement") and not row.met
    if not parts:
        write_bytes(FOLDER / "table.md", "\n".join(lines).encode())
    raise SystemExit(disagree)


if __name__ == "__main__":
    main()
