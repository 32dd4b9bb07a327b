"""Puts what `drift` finds into sentences, for the terminal, captions and methods.

The heavy libraries are imported only when a dataset is judged.
"""

import logging
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from normsim.errors import InputError
from normsim.parameters.stated import listed

if TYPE_CHECKING:
    import xarray as xr


class UnsettledPoints(NamedTuple):
    """How many of a dataset's points have not settled."""

    unsettled: int
    points: int  # all of the dataset's
    variables: list[str]  # those that have not settled at one point or more


def count_unsettled(dataset: "xr.Dataset") -> UnsettledPoints:
    """Count the points at which any variable has not settled."""
    from normsim.results.drift import drift

    return _count(drift(dataset).unsettled)


def _count(unsettled: "xr.DataArray") -> UnsettledPoints:
    points = unsettled.any("variable")
    names = [
        str(each["variable"].item()) for each in unsettled.transpose("variable", ...) if each.any()
    ]
    return UnsettledPoints(int(points.sum()), points.size, names)


def caption_note(dataset: "xr.Dataset") -> str:
    """Return a sentence on the points that have not settled, or "" if there are none.

    The sentence starts with a space, so that it can be appended to a caption.
    """
    unsettled, points, variables = count_unsettled(dataset)
    if not unsettled:
        return ""
    where = f"At {unsettled:,} of {points:,} points" if points > 1 else "At the end of the runs"
    return f" {where}, {_subject(variables, unsettled, 'has', 'have')} not settled."


def _subject(variables: list[str], unsettled: int, singular: str, plural: str) -> str:
    """Name the unsettled variables, with a verb. Of several points, each may have only one."""
    if unsettled == 1 and len(variables) > 1:
        return f"{listed(variables)} {plural}"
    return f"{listed(variables, 'or')} {singular}"


def settling_sentences(dataset: "xr.Dataset") -> Iterator[str]:
    """Say for a methods paragraph how drift was tested, and what the test found."""
    from normsim.results import drift

    try:
        found = drift.drift(dataset)
    except InputError:  # The user has saved the dataset without its trajectories.
        return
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


def drift_report(dataset: "xr.Dataset") -> Iterator[str]:
    """Yield a table of the points and variables that have not settled, and lines that sum it up."""
    from normsim.results import drift

    found = drift.drift(dataset)
    unsettled, points, _ = _count(found.unsettled)
    if unsettled:
        # The swept values and a table's columns say which point a row is.
        varying = (key for key in found.coords if found[key].ndim)
        keys = [key for key in dict.fromkeys([*found.dims, *varying]) if key != "variable"]
        rows = found.to_dataframe().reset_index()
        rows = rows.loc[rows.unsettled, [*keys, "variable", "change", "low", "high"]]
        digits = dict.fromkeys(("change", "low", "high"), "{:.3g}".format)
        yield rows.to_string(index=False, formatters=digits)
        yield (
            "`change` is the rise from the third quarter of the run to the fourth, with a 95% "
            "interval from `low` to `high`."
        )
        yield f"{have_not_settled(unsettled, points)} Raise generations to see where they end up."
    elif (found.verdict == drift.NO_CLEAR_DRIFT).any():
        yield "The test found no clear drift, which does not rule out a slow one."
    for reason in (drift.TOO_FEW, drift.TOO_SHORT, drift.CHANGED_LATE, drift.STOPPED):
        if count := int((found.verdict == reason).any("variable").sum()):
            yield f"Not tested at {count:,} of {points:,} point{'s' * (points > 1)}: {reason}."


def have_not_settled(unsettled: int, points: int) -> str:
    """Return a sentence such as "3 of 40 points have not settled."."""
    verb = "has" if unsettled == 1 else "have"
    return f"{unsettled:,} of {points:,} point{'s' * (points > 1)} {verb} not settled."


def log_drift(dataset: "xr.Dataset") -> None:
    """Warn of each variable of a single point that has not settled, or note why none was tested."""
    from normsim.results import drift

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
            "it for longer, as with --generations %d.",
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
