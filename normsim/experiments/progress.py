"""Shows the progress of a simulation that runs outside the workflow."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

# tqdm.auto would warn in every notebook that lacks ipywidgets. The plain bar works in all of them.
from tqdm import tqdm

# True shows a bar, and False nothing. None shows a bar only in a terminal or a notebook. "always"
# does the same, but first prints an estimate, and prints plain lines where there can be no bar.
Progress = bool | Literal["always"] | None

SECONDS_BEFORE_A_BAR = 0.5  # with progress=True the bar appears at once
SECONDS_BETWEEN_LINES = 20


def roughly(seconds: float, at_most: bool = False) -> str:
    """Put a duration into words, such as `about 3 min`, or `up to 3 min` for an upper limit."""
    about = "up to" if at_most else "about"
    for unit, size in [("days", 86400), ("h", 3600), ("min", 60)]:
        if seconds >= 2 * size:
            return f"{about} {seconds / size:,.0f} {unit}"
    return f"{about} {max(1, seconds):.0f} s"


def print_estimate(seconds: float, cores: int, at_most: bool) -> None:
    """Print the expected duration to the standard error stream."""
    where = "1 core" if cores == 1 else f"{cores} cores"
    print(f"Estimated time: {roughly(seconds, at_most)} on {where}.", file=sys.stderr, flush=True)


@contextmanager
def meter(progress: Progress, total: int) -> Iterator[Callable[[int], object]]:
    """Show progress. Yield a function to call with the number of generations done so far."""
    if progress in (None, "always") and not _can_redraw():
        yield _line_printer(total) if progress else lambda done: None
    elif progress is None or progress:
        delay = 0 if progress is True else SECONDS_BEFORE_A_BAR
        with tqdm(total=total, unit=" generations", unit_scale=True, delay=delay) as bar:
            yield lambda done: bar.update(done - bar.n)
            bar.update(total - bar.n)
    else:
        yield lambda done: None


def _can_redraw() -> bool:
    """Say whether output goes to a terminal or a notebook, where a bar can be redrawn."""
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or sys.stderr.isatty()


def _line_printer(total: int) -> Callable[[int], None]:
    """Return a function that prints the progress as a line, if none was printed lately."""
    started = printed = time.monotonic()

    def show(done: int) -> None:
        nonlocal printed
        if (now := time.monotonic()) - printed >= SECONDS_BETWEEN_LINES:
            printed, elapsed = now, now - started
            left = f", {roughly(elapsed * (total / done - 1))} left" if done else ""
            line = f"{100 * done // total}% after {tqdm.format_interval(elapsed)}{left}"
            print(line, file=sys.stderr, flush=True)

    return show
