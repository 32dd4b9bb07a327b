"""Checks published results on Axelrod's original games, and Sobkowicz's two objections to them."""

from collections.abc import Iterator

import xarray as xr

from normsim.replication.claims.checks import Check, at_least, at_most
from normsim.replication.claims.claim import Evidence, Group
from normsim.replication.claims.curves import LEVEL, NOTICEABLE, change

GROUPS = ORIGINAL, RERUN, OBJECTIONS = [
    Group(title, on_networks=False)
    for title in ("Axelrod's experiment", "Galán and Izquierdo", "Objections to Axelrod")
]
AXELROD, GALAN, PAPER = "Axelrod (1986)", "Galán and Izquierdo (2005)", "§1.1"
MOST = 0.5
ROUNDING = 1e-9  # a margin, so that a mean of exactly 2/7 counts as at most 2/7


def established(b: xr.DataArray, v: xr.DataArray) -> xr.DataArray:
    """Return where the norm is established: mean b is at most 2/7, and mean v at least 5/7."""
    return (b <= 2 / 7 + ROUNDING) & (v >= 5 / 7 - ROUNDING)


def collapsed(b: xr.DataArray, v: xr.DataArray) -> xr.DataArray:
    """Return where the norm has collapsed: mean b is at least 6/7, and mean v at most 1/7."""
    return (b >= 6 / 7 - ROUNDING) & (v <= 1 / 7 + ROUNDING)


def _established(data: xr.Dataset) -> xr.DataArray:
    return established(data.boldness, data.vengefulness)


def _collapsed(data: xr.Dataset) -> xr.DataArray:
    return collapsed(data.boldness, data.vengefulness)


def _share(outcome: str, data: xr.Dataset) -> str:
    """Return the label of a check on the share of runs that end with this outcome."""
    return f"share of runs {outcome} after {int(data.generation[-1]):,} generations"


@ORIGINAL.claim(
    AXELROD,
    "axelrod_end_states",
    "Without metanorms, neither the norm nor its collapse prevails in short runs.",
)
def axelrod_norms_mixed(data: Evidence) -> Iterator[Check]:
    """Check that at most half of the runs establish the norm, and at most half collapse."""
    norms = data["axelrod_original"].sel(metanorms="false")
    yield Check(_share("established", norms), _established(norms), at_most(MOST))
    yield Check(_share("collapsed", norms), _collapsed(norms), at_most(MOST))


@ORIGINAL.claim(AXELROD, "axelrod_end_states", "With metanorms, short runs establish the norm.")
def axelrod_metanorms_establish(data: Evidence) -> Iterator[Check]:
    """Check that enough runs establish the norm to make Axelrod's five out of five likely."""
    meta = data["axelrod_original"].sel(metanorms="true")
    # Five out of five has a chance of 1/2 or more only if one run has a chance of 0.87 or more.
    yield Check(_share("established", meta), _established(meta), at_least(0.5 ** (1 / 5)))


@RERUN.claim(GALAN, "axelrod_long_runs", "In the long run, the norms game nearly always collapses.")
def axelrod_norms_collapse(data: Evidence) -> Iterator[Check]:
    """Check that at least 90% of the long runs without metanorms collapse."""
    norms = data["axelrod_long"].sel(metanorms="false")
    yield Check(_share("collapsed", norms), _collapsed(norms), at_least(1 - LEVEL))


@RERUN.claim(GALAN, "axelrod_long_runs", "In the long run, metanorms mostly collapse too.")
def axelrod_metanorms_collapse(data: Evidence) -> Iterator[Check]:
    """Check that at least half of the long runs with metanorms collapse."""
    meta = data["axelrod_long"].sel(metanorms="true")
    yield Check(_share("collapsed", meta), _collapsed(meta), at_least(MOST))


def _collapses_sooner(data: Evidence, name: str) -> Check:
    """Check that the share of collapsed runs in `name` is 0.2 above that with Axelrod's values."""
    usual = data["axelrod_selection"].sel(selection="axelrod", drop=True)
    more = 1.0 * _collapsed(data[name]) - _collapsed(usual)
    return Check(
        f"{_share('collapsed', usual)}, minus with Axelrod's values", more, at_least(2 * LEVEL)
    )


@RERUN.claim(
    GALAN, "axelrod_variants", "With a mutation chance of 0.001, collapse comes much sooner."
)
def axelrod_rare_mutation_collapses(data: Evidence) -> Iterator[Check]:
    """Check that clearly more runs have collapsed with the lower mutation chance."""
    yield _collapses_sooner(data, "axelrod_mutation")


@RERUN.claim(
    GALAN, "axelrod_variants", "With a tenth of the meta-payoffs, collapse comes much sooner."
)
def axelrod_weak_metanorms_collapse(data: Evidence) -> Iterator[Check]:
    """Check that clearly more runs have collapsed with the smaller meta-payoffs."""
    yield _collapses_sooner(data, "axelrod_meta_payoffs")


@RERUN.claim(GALAN, "axelrod_variants", "A temptation of 10 keeps the norm.")
def axelrod_temptation_keeps_norm(data: Evidence) -> Iterator[Check]:
    """Check that at least half of the runs with the larger temptation establish the norm."""
    tempted = data["axelrod_temptation"]
    yield Check(_share("established", tempted), _established(tempted), at_least(MOST))


@RERUN.claim(GALAN, "axelrod_variants", "Three other selection rules lose the norm more easily.")
def axelrod_selection_matters(data: Evidence) -> Iterator[Check]:
    """Check that each other rule lowers the share of runs with an established norm by 0.1."""
    rules = data["axelrod_selection"]
    for rule in ("tournament", "roulette", "average"):
        fewer = change(1.0 * _established(rules), "selection", "axelrod", rule)
        yield Check(
            f"{_share('established', rules)}, {rule} minus Axelrod's rule", fewer, at_most(-LEVEL)
        )


@OBJECTIONS.claim(
    PAPER, "axelrod_objections", "Set free, v′ decays, and the norm is no longer upheld."
)
def axelrod_free_meta_vengefulness(data: Evidence) -> Iterator[Check]:
    """Check that an independent v′ ends low, and that fewer runs then establish the norm."""
    both = data["axelrod_free"]
    yield Check("v′ when free", both.meta_vengefulness.sel(coupling="independent"), at_most(2 / 7))
    fewer = change(1.0 * _established(both), "coupling", "linked", "independent")
    yield Check(f"{_share('established', both)}, free minus linked", fewer, at_most(-LEVEL))


@OBJECTIONS.claim(PAPER, "axelrod_objections", "Among more agents, boldness is suppressed.")
def axelrod_penalties_accumulate(data: Evidence) -> Iterator[Check]:
    """Check in both games that b is low among 200 agents, and lower than among 20."""
    for metanorms, game in [("false", "without metanorms"), ("true", "with metanorms")]:
        b = data["axelrod_size"].boldness.sel(metanorms=metanorms)
        yield Check(f"b among 200 agents, {game}", b.sel(agents=200), at_most(2 / 7))
        what = f"b among 200 agents minus among 20, {game}"
        yield Check(what, change(b, "agents", 20, 200), at_most(-NOTICEABLE))
