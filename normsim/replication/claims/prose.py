"""Checks the claims that the paper makes in its text, without a figure."""

from collections.abc import Iterator

from normsim.replication.claims import agents
from normsim.replication.claims.checks import Check, at_least, within
from normsim.replication.claims.claim import Evidence, Group
from normsim.replication.claims.curves import (
    COSTS,
    LEVEL,
    NOTICEABLE,
    TRAITS,
    band_means,
    change,
    largest,
    traits,
)

GROUPS = GROUP, BEYOND = Group("In the text"), Group("Beyond the paper", ours=True)


def _ends_as_after_a_random_start(data: Evidence, start: str) -> Check:
    """Check that runs from `start` end with every trait within 0.1 of runs from a random start."""
    what = f"traits after the start (b, v, v′) = {start}, minus after a random start"
    return Check(what, change(traits(data["starts"]), "start", "random", start), within(LEVEL))


@GROUP.claim("§1.2.2", "starts", "Given mutation, the paper's two pure starts end as a random one.")
def start_does_not_matter(data: Evidence) -> Iterator[Check]:
    """Check that each of the paper's two uniform starts ends like a random start."""
    for start in ("(0, 1, 0)", "(1, 1, 0)"):
        yield _ends_as_after_a_random_start(data, start)


@BEYOND.claim(
    "our extension of §1.2.2", "starts", "A bold start with nobody watching ends as a random one."
)
def unwatched_start_does_not_matter(data: Evidence) -> Iterator[Check]:
    """Check that a start with everybody bold and nobody vengeful ends like a random start."""
    yield _ends_as_after_a_random_start(data, "(1, 0, 0)")


@GROUP.claim(
    "§1.2.2", "no_mutation", "Without mutation, populations can freeze far from the usual result."
)
def populations_freeze_without_mutation(data: Evidence) -> Iterator[Check]:
    """Check that at least 5% of the runs without mutation stop changing far from the usual end."""
    both = data["no_mutation"]
    without, usual = both.sel(mutation_rate=0), both.sel(mutation_rate=0.001)
    paths = without[[f"{trait}_trajectory" for trait in TRAITS]].to_dataarray("trait")
    late = paths.isel(generation=paths.generation >= 0.75 * paths.generation.max())
    frozen = (late.max("generation") == late.min("generation")).all("trait")
    far = (abs(traits(without) - traits(usual).mean("replicate")) > 2 * LEVEL).any("trait")
    what = (
        "share of runs that stand still in their last quarter, over 0.2 from the mean with mutation"
    )
    yield Check(what, (frozen & far).mean(["enforcement_cost", "ratio"]), at_least(0.05))


@GROUP.claim("§1.2", "continuous", "Continuous traits give the same result as eleven levels.")
def continuous_traits_agree(data: Evidence) -> Iterator[Check]:
    """Check at both costs that continuous traits give curves within 0.1 of the discrete ones."""
    difference = change(band_means(traits(data["continuous"])), "levels", "11", "continuous")
    for cost in COSTS:
        what = f"traits, continuous minus discrete, at E = {cost}"
        yield Check(what, difference.sel(enforcement_cost=cost), within(LEVEL))


@GROUP.claim("§2", "best_paid", "The best paid are mostly both bold and vengeful.")
def best_paid_are_bold_and_vengeful(data: Evidence) -> Iterator[Check]:
    """Check in three settings that at least half of the best paid have both a high b and v."""
    share = agents.bold_and_vengeful_among_best_paid(data["best_paid"]).mean("ratio")
    for game, cost in [("metanorms", 2), ("metanorms", 5), ("bounty", 2)]:
        what = f"share of the best paid 1% with b and v of 0.5 or more, {game} at E = {cost}"
        yield Check(what, share.sel(game=game, enforcement_cost=cost), at_least(0.5))


@GROUP.claim("§4", "pockets", "Pockets of norm breakers persist well below T/P = 1.")
def pockets_persist(data: Evidence) -> Iterator[Check]:
    """Check that norm breakers exist, sit together and stay breakers more than by chance."""
    pockets = data["pockets"]
    breakers = pockets.boldness_snapshots >= agents.HIGH
    now, before = (
        breakers.isel(snapshot=-1),
        breakers.isel(snapshot=max(-2, -len(breakers.snapshot))),
    )
    yield Check("share of breakers (b of 0.5 or more)", now.mean("agent"), at_least(0.01))
    linked = range(1, max(1, int(pockets.neighbours) // 2) + 1)
    together = agents.breaker_share_at(now, linked).mean(
        "distance"
    ) - agents.breaker_share_by_chance(now)
    what = "share of breakers among a breaker's ring neighbours, minus with the agents shuffled"
    yield Check(what, together, at_least(NOTICEABLE))
    stayed = (now & before).sum("agent") / now.sum("agent").clip(min=1) - before.mean("agent")
    what = "share of breakers who also were a quarter of the run earlier, minus by chance"
    yield Check(what, stayed, at_least(NOTICEABLE))


@GROUP.claim("§4", "linked", "Left free, v and v′ evolve differently.")
def vengefulness_and_meta_differ(data: Evidence) -> Iterator[Check]:
    """Check at both costs that v and v′ differ by at least 0.1 in some band of T/P."""
    free = data["linked"].sel(coupling="independent")
    gap = band_means(free.vengefulness - free.meta_vengefulness)
    for cost in COSTS:
        what = f"largest gap between v and v′, at E = {cost}"
        yield Check(what, gap.sel(enforcement_cost=cost), at_least(LEVEL), largest)


@GROUP.claim("§4", "linked", "Setting v′ = v, as Axelrod does, changes the outcome.")
def linking_changes_outcome(data: Evidence) -> Iterator[Check]:
    """Check at both costs that setting v′ = v moves b or v by at least 0.1 in some band of T/P."""
    means = band_means(traits(data["linked"]).sel(trait=["b", "v"]))
    difference = change(means, "coupling", "independent", "linked")
    for cost in COSTS:
        what = f"largest change in b or v, at E = {cost}"
        yield Check(what, difference.sel(enforcement_cost=cost), at_least(LEVEL), largest)
