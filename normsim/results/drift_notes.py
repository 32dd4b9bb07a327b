"""Puts what `drift` finds into sentences, for the terminal and for captions.

The heavy libraries are imported only when a dataset is judged.
"""

import logging
from typing import TYPE_CHECKING, NamedTuple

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

    unsettled = drift(dataset).unsettled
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
    return f" {where}, {listed(variables, 'or')} has not settled."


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
