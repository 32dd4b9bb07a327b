"""Plots the pictures for the report's part on Axelrod's games."""

from collections.abc import Iterator

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from normsim.plots import plot
from normsim.plots.canvas import Canvas, Mark, panels, style
from normsim.plots.kinds import TRAIT_RANGE, log_x
from normsim.replication.claims.axelrod import collapsed, established
from normsim.replication.claims.checks import share_interval
from normsim.replication.claims.claim import Datasets
from normsim.replication.report.view import View

GAMES = {"false": "norms game", "true": "metanorms game"}
ESTABLISHED = Mark("established", "#12357f", "", "-")
COLLAPSED = Mark("collapsed", "#e8702a", "", "--")
SHARES = (
    "The shares of runs in which the norm is established (mean b ≤ 2/7, mean v ≥ 5/7) or has "
    "collapsed (mean b ≥ 6/7, mean v ≤ 1/7), with 95% Wilson intervals."
)


def views(datasets: Datasets) -> Iterator[View]:
    """Yield the pictures of Axelrod's experiment, its long runs and variants, and objections."""

    def view(name: str, title: str, caption: str, canvas: Canvas) -> View:
        return View(f"axelrod_{name}", "axelrod", title, caption, {f"axelrod_{name}": canvas})

    original, long, rules, free, size = (
        datasets[f"axelrod_{name}"] for name in ("original", "long", "selection", "free", "size")
    )
    caption = (
        "Each dot is the end of one run. In the shaded corners, the norm counts as established or "
        "as collapsed."
    )
    yield view("end_states", "Axelrod's experiment", caption, end_states(original))
    games = {title: long.sel(metanorms=key) for key, title in GAMES.items()}
    yield view("long_runs", "The same games, run for longer", SHARES, shares(games))
    variants = {
        "Axelrod's values": rules.sel(selection="axelrod"),
        "mutation chance 0.001": datasets["axelrod_mutation"],
        "meta-payoffs ÷ 10": datasets["axelrod_meta_payoffs"],
        "temptation 10": datasets["axelrod_temptation"],
    } | {
        f"{rule} selection": rules.sel(selection=rule)
        for rule in ("tournament", "roulette", "average")
    }
    yield view("variants", "Variants of the metanorms game", SHARES, shares(variants))
    caption = (
        "Population means with 95% intervals. The first picture compares v′ tied to v with v′ "
        "evolving freely. The second shows what happens among more agents."
    )
    canvases = {
        "axelrod_free": plot(free, kind="trajectories", log=True),
        "axelrod_size": plot(size, x="agents", row="metanorms"),
    }
    yield View("axelrod_objections", "axelrod", "The paper's two objections", caption, canvases)


def end_states(dataset: xr.Dataset) -> Canvas:
    """Plot each run's final b and v, with the corners shaded where the norm stands or collapses."""
    corners = {ESTABLISHED: ((0, 5 / 7), 2 / 7, 2 / 7), COLLAPSED: ((6 / 7, 0), 1 / 7, 1 / 7)}
    with style():
        canvas, axes = panels(1, 2, "mean boldness b", "mean vengefulness v", height=3.0)
        for ax, (key, game) in zip(axes.flat, GAMES.items(), strict=True):
            runs = dataset.sel(metanorms=key)
            for mark, corner in corners.items():
                ax.add_patch(Rectangle(*corner, color=mark.colour, alpha=0.2, linewidth=0))
            b, v = runs.boldness.values, runs.vengefulness.values
            sns.scatterplot(x=b, y=v, color="0.1", s=7, alpha=0.35, linewidth=0, ax=ax)
            title = f"{game}: {len(b):,} runs of {int(runs.generation[-1]):,} generations"
            ax.set(title=title, xlim=TRAIT_RANGE, ylim=TRAIT_RANGE)
        canvas.key([Patch(color=m.colour, alpha=0.2, linewidth=0, label=m.label) for m in corners])
    return canvas


def shares(runs: dict[str, xr.Dataset]) -> Canvas:
    """Plot the shares of established and collapsed runs over time, in a panel for each dataset."""
    with style():
        canvas, axes = panels(-(-len(runs) // 2), 2, "generation", "share of runs")
        for ax, (title, dataset) in zip(axes.flat, runs.items(), strict=False):
            dataset = dataset.drop_sel(generation=0)
            for mark, test in [(ESTABLISHED, established), (COLLAPSED, collapsed)]:
                _share(ax, test(dataset.boldness_trajectory, dataset.vengefulness_trajectory), mark)
            ax.set(title=f"{title}, {dataset.sizes['replicate']} runs", ylim=TRAIT_RANGE)
            log_x(ax)
        if len(runs) % 2:
            axes[-1, -1].set_visible(False)
            axes[-2, -1].tick_params(labelbottom=True)
        canvas.key([mark.handle(markers=False) for mark in (ESTABLISHED, COLLAPSED)])
    return canvas


def _share(ax: Axes, outcomes: xr.DataArray, mark: Mark) -> None:
    """Plot the share of runs in which `outcomes` is true at each generation, with its interval."""
    runs, counts = outcomes.sizes["replicate"], outcomes.sum("replicate").values
    low, high = np.array([share_interval(k, runs) for k in counts]).T
    x = outcomes.generation.values
    ax.fill_between(x, low, high, color=mark.colour, alpha=0.2, linewidth=0)
    sns.lineplot(x=x, y=counts / runs, estimator=None, ax=ax, **mark.look(markers=False))
