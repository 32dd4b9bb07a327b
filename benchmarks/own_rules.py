"""Rules that go beyond the paper: a user's game, and local imitation."""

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
from benchmarks.kernel import (
    SHORT,
    TREASURES,
    agreement,
    numpy_per_generation,
    numpy_runs,
    p_values,
    per_generation,
)
from benchmarks.measuring import Row, process
from normsim.models.sobkowicz import kernel
from normsim.models.sobkowicz.kernel.checks import check_on_society
from normsim.models.sobkowicz.parameters import SELECTIONS

TINY = ("--agents", "100", "--mean-degree", "4", "--generations", "10", "--replicates", "2")


def _against_numpy(measure: str, least: int, shared: dict[str, Any], **own: Any) -> Row:
    times = [
        (numpy_per_generation(**shared, treasure=t), per_generation(**shared, **own, treasure=t))
        for t in TREASURES
    ]
    theirs, ours = (1e6 * geometric_mean(each) for each in zip(*times, strict=True))
    result = f"{theirs / ours:.{1 if least < 25 else 0}f}× ({ours:.1f} µs against {theirs:.0f} µs)"
    return Row(f"{measure}, against NumPy", result, f"≥ {least}×", theirs / ours >= least)


def own_game() -> Iterator[Row]:
    styles = {"a loop": (own_games.with_a_loop, 25), "arrays": (own_games.with_arrays, 10)}
    for style, (game, least) in styles.items():
        yield _against_numpy(f"Metanorms as a user's function with {style}", least, {}, game=game)
    baseline = numpy_runs(SHORT, 16)
    found = np.array([p_values(SHORT | {"game": game}, baseline) for game, _ in styles.values()])
    yield agreement("NumPy, of the user's functions", found)
    yield _edit_to_result()
    yield _share_of_comparing()


def _edit_to_result() -> Row:
    source, times = Path(own_games.__file__).read_text(encoding="utf-8"), []
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder, "rules.py")
        for edit in range(5):
            rules.write_text(source.replace("- costs", f"- costs - {edit}"), encoding="utf-8")
            games = ("metanorms", f"{rules}:with_arrays")
            times.append([process("-m", "normsim", "run", *TINY, "--game", g)[0] for g in games])
    cached, edited = map(median, zip(*times, strict=True))
    result = f"{edited / cached:.1f}× ({edited:.1f} s against {cached:.1f} s)"
    measure = "From an edit of the function to its result, against a cached `normsim run`"
    return Row(measure, result, "≤ 4×", edited <= 4 * cached)


def _share_of_comparing() -> Row:
    """The time in the comparison with plain Python, as a share of a default point on one core."""
    spent = []

    def timed(*arguments: Any) -> Any:
        started = time.perf_counter()
        found = check_on_society(*arguments)
        spent.append(time.perf_counter() - started)
        return found

    with mock.patch.object(kernel, "check_on_society", timed):
        started = time.perf_counter()
        for seed in range(5):
            normsim.simulate(game=own_games.with_a_loop, seed=seed, cores=1)
        share = sum(spent) / (time.perf_counter() - started)
    measure = "Comparing a user's function with plain Python, as a share of a default point"
    return Row(measure, f"{share:.1%}", "< 2%", share < 0.02)


def local_rules() -> Iterator[Row]:
    found = []
    for fraction, least, replicates in [(0.01, 50, 32), (1, 3, 4)]:
        for selection in SELECTIONS[1:]:
            shared = {"selection": selection, "selection_fraction": fraction}
            measure = f"`{selection}` at fraction {fraction}"
            yield _against_numpy(measure, least, shared, replicates=replicates)
            found.append(p_values(SHORT | shared, numpy_runs(SHORT | shared, 16)))
    yield agreement("NumPy, of the local rules", np.array(found))
