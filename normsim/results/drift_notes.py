"""Puts what `drift` finds into sentences, for the terminal, captions and methods.

The heavy libraries are imported only when a dataset is judged.
"""

import logging
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

from normsim.errors import InputError
from normsim.experiments.config import FINAL
from normsim.parameters.stated import listed
from normsim.parameters.variables import FROM_FAR_START, HALFWAY

if TYPE_CHECKING:
    import xarray as xr


class UnsettledPoints(NamedTuple):
    """How many of a dataset's points have not settled."""

    unsettled: int
    points: int  # all of the dataset's
    variables: list[str]  # those that have not settled at one point or more


def flagged_points(dataset: "xr.Dataset", keys: Sequence[str]) -> dict[str, list[str]]:
    """Return the keys of all points, of the `unsettled` ones and of those where `start_matters`.

    `keys` names the points in the dataset's order. Experiments can share points, and sets of keys
    count each only once.
    """
    from normsim.results.drift import drift

    found = drift(dataset)
    return {"all": list(keys)} | {
        flag: list(compress(keys, found[flag].any("variable").values.ravel()))
        for flag in ("unsettled", "start_matters")
    }


def _count(unsettled: "xr.DataArray") -> UnsettledPoints:
    points = unsettled.any("variable")
    names = [
        str(each["variable"].item()) for each in unsettled.transpose("variable", ...) if each.any()
    ]
    return UnsettledPoints(int(points.sum()), points.size, names)


def caption_note(dataset: "xr.Dataset") -> str:
    """Return sentences on the points that have not settled, or "" if there are none.

    Each starts with a space, so that they can be appended to a caption.
    """
    from normsim.results.drift import drift

    found = drift(dataset)
    unsettled, points, variables = _count(found.unsettled)
    where = f"At {unsettled:,} of {points:,} points" if points > 1 else "At the end of the runs"
    moving = f" {where}, {_subject(variables, unsettled, 'has', 'have')} not settled."
    apart = _count(found.start_matters).unsettled
    return (moving if unsettled else "") + (f" {start_matters_at(apart, points)}" if apart else "")


def _subject(variables: list[str], unsettled: int, singular: str, plural: str) -> str:
    """Name the unsettled variables, with a verb. Of several points, each may have only one."""
    if unsettled == 1 and len(variables) > 1:
        return f"{listed(variables)} {plural}"
    return f"{listed(variables, 'or')} {singular}"


def settling_sentences(dataset: "xr.Dataset") -> Iterator[str]:
    """Say for a methods paragraph how drift was tested, and what the test found."""
    from normsim.results import drift, settling

    try:
        found = drift.drift(dataset)
    except InputError:  # The user has saved the dataset without its trajectories.
        return
    if settling.was_settling(dataset):
        own = settling.findings(dataset).any("variable")
        yield from _outcome_of_settling(own, dataset.stopped_at.max("replicate").where(own.tested))
        found = found.assign(
            verdict=found.verdict.where(~own.tested.values[..., None], drift.STOPPED),
            unsettled=found.unsettled & ~own.tested.values[..., None],
        )
    tested = found.verdict.isin([drift.UNSETTLED, drift.NO_CLEAR_DRIFT]).any("variable")
    if not tested.any():
        if not found.verdict.isin([drift.STOPPED, drift.ABSENT]).all():
            yield "Whether the runs had settled was not tested."
        return
    unsettled, _, variables = _count(found.unsettled)
    count = int(tested.sum())
    if tested.size == 1:
        where = ""
    elif unsettled:
        where = f" at {unsettled:,} of the {count:,} sets of values that were tested"
    else:
        where = f" at any of the {count:,} sets of values that were tested"
    yield (
        "To see whether the runs had settled, we compared their third and fourth quarters by a "
        f"paired t test (level {drift.FALSE_ALARM_CHANCE:.0%}, with Bonferroni's correction), "
        f"ignoring changes below {drift.MIN_CHANGE:.0%} of a variable's range or size."
    )
    if unsettled:
        subject = _subject(variables, unsettled, "was", "were")
        yield f"By this test, {subject} still changing{where}."
    else:
        yield f"This test found no clear drift{where}, which does not rule out a slow one."


def _outcome_of_settling(found: "xr.Dataset", lengths: "xr.DataArray") -> Iterator[str]:
    """Say at how many points `until: settled` succeeded, and why it did not at the others."""
    points, at_limit = int(found.tested.sum()), int(found.at_limit.sum())
    span = " to ".join(dict.fromkeys(f"{float(n):,.0f}" for n in (lengths.min(), lengths.max())))
    settled = "settled" + f" after {span} generations" * (at_limit < points)
    if points == 1:
        yield f"The runs {'reached the limit without settling' if at_limit else settled}."
    else:
        yield f"By this rule, {points - at_limit:,} of {points:,} sets of values {settled}."
    if apart := int(found.apart.sum()):
        yield start_matters_at(apart, points)


def drift_report(dataset: "xr.Dataset") -> Iterator[str]:
    """Yield a table of the points and variables that have not settled, and lines that sum it up."""
    from normsim.results import drift, settling

    found = drift.drift(dataset)
    unsettled, points, _ = _count(found.unsettled)
    apart = _count(found.start_matters).unsettled
    if unsettled or apart:
        # The swept values and a table's columns say which point a row is.
        varying = (key for key in found.coords if found[key].ndim)
        keys = [key for key in dict.fromkeys([*found.dims, *varying]) if key != "variable"]
        rows = found.to_dataframe().reset_index()
        columns = [*keys, "variable", "change", "low", "high", *(["verdict"] if apart else [])]
        rows = rows.loc[rows.unsettled | rows.start_matters, columns]
        digits = dict.fromkeys(("change", "low", "high"), "{:.3g}".format)
        yield rows.to_string(index=False, formatters=digits)
        span = "from the third quarter of the run to the fourth"
        if settling.was_settling(dataset):
            span = "since half the run's length, at points with until: settled"
        yield f"`change` is the rise {span}, with a 95% interval from `low` to `high`."
    if unsettled:
        yield f"{have_not_settled(unsettled, points)} Raise generations to see where they end up."
    elif (found.verdict == drift.NO_CLEAR_DRIFT).any():
        yield "The test found no clear drift, which does not rule out a slow one."
    if apart:
        yield start_matters_at(apart, points)
    if settled := int(found.verdict.isin([drift.SETTLED, drift.ABSENT]).all("variable").sum()):
        yield f"{settled:,} of {points:,} point{'s' * (points > 1)} settled."
    flagged = found.unsettled.any("variable")
    for reason in (drift.TOO_FEW, drift.TOO_SHORT, drift.CHANGED_LATE, drift.STOPPED):
        if count := int(((found.verdict == reason).any("variable") & ~flagged).sum()):
            yield f"Not tested at {count:,} of {points:,} point{'s' * (points > 1)}: {reason}."


def have_not_settled(unsettled: int, points: int) -> str:
    """Return a sentence such as "3 of 40 points have not settled."."""
    verb = "has" if unsettled == 1 else "have"
    return f"{unsettled:,} of {points:,} point{'s' * (points > 1)} {verb} not settled."


def start_matters_at(apart: int, points: int) -> str:
    """Return a sentence such as "At 3 of 40 points, runs from another start end elsewhere."."""
    where = f"At {apart:,} of {points:,} points, runs" if points > 1 else "Runs"
    return f"{where} from another start end elsewhere."


def _log_settling(dataset: "xr.Dataset") -> None:
    """Say when a single point settled, or else what kept it from settling."""
    from normsim.results import settling

    logger, found = logging.getLogger("normsim"), settling.findings(dataset).to_dataframe()
    if not found.at_limit.any():
        logger.info("The result settled after %s generations.", f"{dataset.stopped_at[0]:,.0f}")
        return
    limit = int(dataset.generation.max())
    logger.warning("The result has not settled within the limit of %s generations.", f"{limit:,}")
    for name in found[found.moving | found.apart].index:
        far = dataset[FROM_FAR_START.format(name)].mean("replicate").to_series().dropna()
        others = [f"{dataset[HALFWAY.format(name)].mean():.3f} at half the length"]
        others += [f"{value:.3f} from the start {start}" for start, value in far.items()]
        logger.warning("%s is %.3f, but %s.", name, dataset[name].mean(), listed(others))
    longer = f"--generations {max(4 * limit, FINAL['generations'])}"
    if found.apart.any():
        logger.warning(
            "So far the result depends on the start. To see if it lasts, try %s.", longer
        )
    elif found.moving.any():
        logger.warning("Raise the limit, as with %s, or add replicates to lower the noise.", longer)
    else:
        logger.warning("The limit must be at least twice the time to the last of --changes.")


def log_drift(dataset: "xr.Dataset") -> None:
    """Warn of each variable of a single point that has not settled, or note why none was tested."""
    from normsim.results import drift, settling

    if settling.was_settling(dataset):
        _log_settling(dataset)
        return
    logger, found = logging.getLogger("normsim"), drift.drift(dataset).to_dataframe()
    for name, row in found[found.unsettled].iterrows():
        logger.warning(
            "%s has not settled: it %s by %.3g ± %.2g from the third quarter of the run to the "
            "fourth.",
            name,
            "rose" if row.change > 0 else "fell",
            abs(row.change),
            row.high - row.change,
        )
    if found.unsettled.any():
        logger.warning(
            "The intervals above do not include that drift. To see where the society ends up, run "
            "it for longer, as with --generations %d, and perhaps add --until settled.",
            10 * int(dataset.generation.max()),
        )
    needs = {
        drift.TOO_SHORT: f"at least {drift.MIN_GENERATIONS} generations",
        drift.CHANGED_LATE: "a run at least twice as long as the time to the last of --changes",
        drift.TOO_FEW: f"at least {drift.MIN_REPLICATES} replicates",
    }
    for verdict, need in needs.items():
        if (found.verdict == verdict).all():
            logger.info("Whether the runs have settled was not tested. That needs %s.", need)
