"""Checks the paper's claims on its five figures."""

from collections.abc import Iterator
from functools import partial

import xarray as xr

from normsim.experiments.readings import QUORUMS
from normsim.replication.claims import curves
from normsim.replication.claims.checks import Check, at_least, at_most, within
from normsim.replication.claims.claim import Evidence, Group, penalty_of
from normsim.replication.claims.curves import (
    ABOVE,
    COSTS,
    LEVEL,
    LOW,
    MIDDLE,
    NEAR,
    NOTICEABLE,
    SAME_PLACE,
    STEP_WIDTH,
    band_means,
    change,
    mean_below_penalty,
    traits,
)

GROUPS = ONE, TWO, THREE, FOUR, FIVE = [Group(f"Figure {number}") for number in range(1, 6)]
SPARSE, DENSE = 0.005, 0.02  # the smallest and the largest filling factor φ
LARGER, SMALLER = at_least(NOTICEABLE), at_most(-NOTICEABLE)
WIDTH = "width in T/P of b's rise from 0.25 to 0.75"
DENSER = f"at φ = {DENSE} minus at φ = {SPARSE}"


def _dense_minus_sparse(values: xr.DataArray) -> xr.DataArray:
    """Return the values on the densest network minus those on the sparsest."""
    return change(values, "filling_factor", SPARSE, DENSE)


def _three_quorums(data: Evidence) -> xr.DataArray:
    """Return b for the three rows of Figure 3, under the reading of the quorum that was run."""
    b = data["figure3"].boldness
    return b.sel(enforcers=QUORUMS["at_least" if 1 in b.enforcers else "more_than"])


@ONE.claim("§1.2.3", "figure1", "The three topologies give the same curves.")
def topologies_agree(data: Evidence) -> Iterator[Check]:
    """Check that each trait on the other two topologies is within 0.1 of the small world's."""
    means = band_means(traits(data["figure1_precise"]))
    for other in ("nearest_neighbour", "random"):
        difference = change(means, "topology", "small_world", other)
        yield Check(
            f"traits, {other.replace('_', ' ')} minus small world", difference, within(LEVEL)
        )


@ONE.claim("§1.2.3", "figure1", "At E/P′ < 1, b is step-like, v is larger and v′ stays small.")
def cheap_enforcement(data: Evidence) -> Iterator[Check]:
    """Check at E = 2 that b rises in a step, v is larger than at E = 5, and v′ is at most 0.2."""
    both = data["figure1"]
    cheap = both.sel(enforcement_cost=2)
    yield Check(WIDTH, cheap.boldness, at_most(STEP_WIDTH), curves.width)
    more = change(mean_below_penalty(both.vengefulness), "enforcement_cost", 5, 2)
    yield Check("v below T = P, at E = 2 minus at E = 5", more, LARGER)
    yield Check("v′", band_means(cheap.meta_vengefulness), at_most(2 * LEVEL))


@ONE.claim("§1.2.3", "figure1", "At E/P′ > 1, b grows gradually, v is smaller and v′ larger.")
def costly_enforcement(data: Evidence) -> Iterator[Check]:
    """Check at E = 5 that b rises gradually, and that v is smaller and v′ larger than at E = 2."""
    both = data["figure1"]
    yield Check(WIDTH, both.boldness.sel(enforcement_cost=5), at_least(STEP_WIDTH), curves.width)
    dearer = change(mean_below_penalty(traits(both)), "enforcement_cost", 2, 5)
    yield Check("v below T = P, at E = 5 minus at E = 2", dearer.sel(trait="v"), SMALLER)
    yield Check("v′ below T = P, at E = 5 minus at E = 2", dearer.sel(trait="v′"), LARGER)


@TWO.claim("§1.2.4", "figure2", "At E = 5, more neighbours lower v and v′ below T/P = 1.")
def neighbours_lower_vengefulness(data: Evidence) -> Iterator[Check]:
    """Check that v and v′, averaged over T < P, are smaller on the densest network."""
    denser = _dense_minus_sparse(
        mean_below_penalty(traits(data["figure2"].sel(enforcement_cost=5)))
    )
    for trait in ("v", "v′"):
        yield Check(f"{trait} below T = P, {DENSER}", denser.sel(trait=trait), SMALLER)


@TWO.claim("§1.2.4", "figure2", "At E = 5, more neighbours sharpen the kink in b at T/P = 1.")
def neighbours_sharpen_kink(data: Evidence) -> Iterator[Check]:
    """Check that b bends more sharply at T = P on the densest network than on the sparsest."""
    b = data["figure2"].boldness.sel(enforcement_cost=5)
    what = f"b's rise from T/P = 0.9 to 1 less its rise from 1 to 1.1, {DENSER}"
    yield Check(what, _dense_minus_sparse(curves.kink(b)), LARGER)


@TWO.claim("§1.2.4", "figure2", "At E = 2, fewer neighbours move the step in b below T/P = 1.")
def few_neighbours_shift_step(data: Evidence) -> Iterator[Check]:
    """Check that the step lies below T = P on the sparsest network, and later on the densest."""
    b = data["figure2"].boldness.sel(enforcement_cost=2)
    sparse = b.sel(filling_factor=SPARSE)
    yield Check(
        f"T/P where b passes 0.5, at φ = {SPARSE}", sparse, at_most(1 - NOTICEABLE), curves.step
    )
    what = f"T/P where b passes 0.5, {DENSER}"
    yield Check(what, b, LARGER, lambda mean: _dense_minus_sparse(curves.step(mean)))


@TWO.claim(
    "§1.2.4", "figure2", "At E = 2, the step lies near the effective deterrent P(1 − (1 − v)^k)."
)
def step_at_effective_deterrent(data: Evidence) -> Iterator[Check]:
    """Check on each network that b steps where T equals the fine that a breaker can expect."""
    cheap = data["figure2"].sel(enforcement_cost=2)
    for phi in cheap.filling_factor.values:
        one = cheap.sel(filling_factor=phi)

        def gap(mean: xr.Dataset, k: float = float(one.neighbours)) -> xr.DataArray:
            place = curves.step(mean.boldness)
            return place - (1 - (1 - curves.value_at(mean.vengefulness, place)) ** k)

        what = f"T/P where b passes 0.5, minus 1 − (1 − v)^k there, at φ = {phi:g}"
        yield Check(what, one[["boldness", "vengefulness"]], within(SAME_PLACE), gap)


@TWO.claim("§1.2.4", "figure2", "At E = 2, v grows with T even far below P.")
def vengefulness_depends_on_treasure(data: Evidence) -> Iterator[Check]:
    """Check on each network that v is larger in the second band of T/P than in the first."""
    v = band_means(data["figure2_precise"].vengefulness.sel(enforcement_cost=2))
    for phi in v.filling_factor.values:
        growth = change(v.sel(filling_factor=phi), "band", LOW, MIDDLE)
        yield Check(f"v at {MIDDLE} minus at {LOW}, at φ = {phi:g}", growth, LARGER)


@THREE.claim("§1.3", "figure3", "A larger quorum moves the regime of high b further down.")
def quorum_shifts_step(data: Evidence) -> Iterator[Check]:
    """Check at both costs that each further enforcer moves the step in b to a smaller T/P."""
    for cost in COSTS:
        b = _three_quorums(data).sel(enforcement_cost=cost)
        what = f"shift in the T/P where b passes 0.5, for each further enforcer, at E = {cost}"
        yield Check(what, b, SMALLER, lambda mean: curves.step(mean).diff("enforcers"))


@THREE.claim("§1.3", "figure3", "A larger quorum brings no radical change: both regimes remain.")
def quorum_keeps_shape(data: Evidence) -> Iterator[Check]:
    """Check that with the two larger quorums, b still rises by 0.5 from small T to T > P."""
    rise = change(band_means(_three_quorums(data)), "band", LOW, ABOVE)
    for quorum in rise.enforcers.values[1:]:
        what = f"b at {ABOVE} minus at {LOW}, with {quorum} enforcers"
        yield Check(what, rise.sel(enforcers=quorum), at_least(0.5))


@FOUR.claim(
    "§2", "figure4", "With v = 1 − b, everybody enforces at small T and breaks the norm at large T."
)
def exclusive_pure_ends(data: Evidence) -> Iterator[Check]:
    """Check that b is at most 0.1 in the first band of T/P, and at least 0.9 in the last."""
    b = band_means(data["figure4"].boldness)
    yield Check(f"b at {LOW}", b.sel(band=LOW), at_most(LEVEL))
    yield Check(f"b at {ABOVE}", b.sel(band=ABOVE), at_least(1 - LEVEL))


@FOUR.claim("§2", "figure4", "Norm breaking sets in at T = P − E.")
def exclusive_onset(data: Evidence) -> Iterator[Check]:
    """Check on both networks that b passes 0.1 within 0.05 of T/P = (P − E)/P."""
    exclusive = data["figure4"]
    predicted = 1 - exclusive.enforcement_cost / penalty_of(exclusive)
    for phi in (SPARSE, DENSE):
        what = f"T/P where b passes {LEVEL}, minus (P − E)/P, at φ = {phi}"
        b = exclusive.boldness.sel(filling_factor=phi)
        yield Check(what, b, within(SAME_PLACE), lambda mean: curves.onset(mean) - predicted)


@FOUR.claim("§2", "figure4", "With more neighbours the transition is narrower.")
def exclusive_transition_narrows(data: Evidence) -> Iterator[Check]:
    """Check at both costs that b rises over a shorter range of T/P on the denser network."""
    for cost in COSTS:
        b = data["figure4"].boldness.sel(enforcement_cost=cost)
        what = f"{WIDTH}, {DENSER}, at E = {cost}"
        yield Check(what, b, SMALLER, lambda mean: _dense_minus_sparse(curves.width(mean)))


@FIVE.claim("§3", "figure5", "A very small bounty gives curves like those of metanorms.")
def small_bounty_resembles_metanorms(data: Evidence) -> Iterator[Check]:
    """Check that b and v with a bounty of 1% are within 0.1 of one column of Figure 1."""
    bounty = data["figure5"].sel(bounty_fraction=0.01, coupling="independent")
    metanorms = data["figure1"].sel(topology="small_world")
    differences = band_means(traits(bounty)) - band_means(traits(metanorms))

    def from_nearer_column(mean: xr.DataArray, trait: str) -> xr.DataArray:
        """Keep the column of Figure 1 that fits b and v better, as the paper does not name one."""
        distance = abs(mean).max(["band", "trait"]).fillna(0)
        return mean.sel(trait=trait).isel(distance.argmin(["enforcement_cost"]), drop=True)

    both = differences.sel(trait=["b", "v"])
    for trait in ("b", "v"):
        what = f"{trait} at f = 0.01, minus in the nearer column of Figure 1"
        yield Check(what, both, within(LEVEL), partial(from_nearer_column, trait=trait))


@FIVE.claim("§3", "figure5", "With a larger bounty, b and v rise together, and smoothly.")
def large_bounty_raises_both(data: Evidence) -> Iterator[Check]:
    """Check for the two largest bounties that b and v rise, without a step and at the same T/P.

    The paper says: "both b and v increase simultaneously, in a smooth way".
    """
    large = traits(data["figure5"].sel(bounty_fraction=[0.4, 1], coupling="independent"))
    rise = change(band_means(large), "band", LOW, NEAR)
    for trait in ("b", "v"):
        yield Check(f"{trait} at {NEAR} minus at {LOW}", rise.sel(trait=trait), at_least(LEVEL))
        what = f"largest share of {trait}'s range that it climbs within {STEP_WIDTH} of T/P"
        yield Check(what, large.sel(trait=trait), at_most(0.5), curves.steepest_rise)
    yield Check(
        "T/P where b has made half of its rise, minus where v has",
        large.sel(trait=["b", "v"]),
        within(SAME_PLACE),
        lambda mean: change(curves.midpoint(mean), "trait", "v", "b"),
    )


@FIVE.claim("§3", "figure5", "With both couplings, b starts to rise at about the same T.")
def bounty_onsets_agree(data: Evidence) -> Iterator[Check]:
    """Check for each bounty that b passes 0.1 at the same T/P under both couplings."""
    b = data["figure5"].boldness

    def gap(mean: xr.DataArray) -> xr.DataArray:
        return change(curves.onset(mean), "coupling", "independent", "exclusive")

    for f in b.bounty_fraction.values:
        what = f"T/P where b passes {LEVEL}, exclusive minus independent, at f = {f:g}"
        yield Check(what, b.sel(bounty_fraction=f), within(SAME_PLACE), gap)
