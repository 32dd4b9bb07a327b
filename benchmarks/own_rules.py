"""Times the rules that go beyond the paper: a user's game, and imitating neighbours."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any
from unittest import mock

import numpy as np

import normsim
from benchmarks import own_games
from benchmarks.baselines import numpy_per_generation, numpy_runs
from benchmarks.kernel import SHORT, TREASURES, agreement, p_values, per_generation
from benchmarks.measuring import process
from benchmarks.table import Row
from normsim.models.sobkowicz.kernel import batch
from normsim.models.sobkowicz.kernel.checks import check_on_society
from normsim.models.sobkowicz.parameters import SELECTIONS

TINY = ("--agents", "100", "--mean-degree", "4", "--generations", "10", "--replicates", "2")


def _against_numpy(measure: str, least: int, shared: dict[str, Any], **own: Any) -> Row:
    """Time a point against NumPy. Both get the `shared` values, and only normsim gets `own`."""
    times = [
        (numpy_per_generation(**shared, treasure=t), per_generation(**shared, **own, treasure=t))
        for t in TREASURES
    ]
    theirs, ours = (1e6 * geometric_mean(each) for each in zip(*times, strict=True))
    ratio = theirs / ours
    result = f"{ratio:.{1 if least < 25 else 0}f}× ({ours:.1f} µs against {theirs:.0f} µs)"
    return Row(f"{measure}, against NumPy", result, f"≥ {least}×", ratio >= least, value=ratio)


def own_game() -> Iterator[Row]:
    """Time metanorms as a user's function, and test whether it gives NumPy's results."""
    measure = "Metanorms as a user's function with"
    loop, arrays = own_games.with_a_loop, own_games.with_arrays
    yield _against_numpy(f"{measure} a loop", 25, {}, game=loop)._replace(key="own_game")
    yield _against_numpy(f"{measure} arrays", 10, {}, game=arrays)
    baseline = numpy_runs(SHORT, 16)
    found = np.array([p_values(SHORT | {"game": game}, baseline) for game in (loop, arrays)])
    yield agreement("NumPy, of the user's functions", found)
    yield _edit_to_result()
    yield _share_of_comparing()


def _edit_to_result() -> Row:
    """Time a tiny run whose game has just been edited, against one with a built-in game."""
    source, times = Path(own_games.__file__).read_text(encoding="utf-8"), []
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder, "rules.py")
        for edit in range(3):
            rules.write_text(source.replace("- costs", f"- costs - {edit}"), encoding="utf-8")
            games = ("metanorms", f"{rules}:with_arrays")
            times.append([process("-m", "normsim", "run", *TINY, "--game", g)[0] for g in games])
    cached, edited = map(median, zip(*times, strict=True))
    result = f"{edited / cached:.1f}× ({edited:.1f} s against {cached:.1f} s)"
    measure = "From an edit of the function to its result, against a cached `normsim run`"
    return Row(measure, result, "≤ 4×", edited <= 4 * cached)


def _share_of_comparing() -> Row:
    """Measure the share of a default point that goes to checking a game against plain Python."""
    spent = []

    def timed(*arguments: Any) -> Any:
        started = time.perf_counter()
        found = check_on_society(*arguments)
        spent.append(time.perf_counter() - started)
        return found

    with mock.patch.object(batch, "check_on_society", timed):
        started = time.perf_counter()
        for seed in range(5):
            normsim.simulate(game=own_games.with_a_loop, seed=seed, cores=1)
        share = sum(spent) / (time.perf_counter() - started)
    measure = "Comparing a user's function with plain Python, as a share of a default point"
    return Row(measure, f"{share:.1%}", "< 2%", share < 0.02)


def local_rules() -> Iterator[Row]:
    """Time each rule for imitating neighbours, and test whether it gives NumPy's results."""
    found = []
    for fraction, least, replicates in [(0.01, 50, 32), (1, 3, 4)]:
        for selection in SELECTIONS[1:]:
            shared = {"selection": selection, "selection_fraction": fraction}
            measure = f"`{selection}` at fraction {fraction}"
            yield _against_numpy(measure, least, shared, replicates=replicates)
            found.append(p_values(SHORT | shared, numpy_runs(SHORT | shared, 16)))
    yield agreement("NumPy, of the local rules", np.array(found))
