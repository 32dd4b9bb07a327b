"""One progress line in place of Snakemake's block of text for each job."""

import logging
import sys
import threading
import time

from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

ROUTINE = {LogEvent.JOB_INFO, LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED, LogEvent.PROGRESS}
CHATTER = ("Select jobs", "Touching output file", "Removing temporary output")
SECONDS_BETWEEN_LINES = 20  # where there is no terminal to redraw a line


class Progress(logging.Filter):
    """Counts the messages on routine events, and keeps them off the screen.

    Jobs count by their estimated seconds, so that the time left is right for unequal jobs.
    """

    def __init__(self, seconds: dict[int, float], silent: bool) -> None:
        super().__init__()
        self.seconds, self.finished = seconds, list[float]()
        self.silent, self.redraws = silent, sys.stderr.isatty() and not silent
        self.started, self.closed = time.monotonic(), threading.Event()
        layout = "{percentage:3.0f}%|{bar}| {desc}"
        self.bar = tqdm(total=1, bar_format=layout, dynamic_ncols=True, disable=not self.redraws)
        threading.Thread(target=self._tick, daemon=True).start()

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == LogEvent.JOB_FINISHED:
            self.finished.append(self.seconds.get(record.__dict__["job_id"], 0))
        if event in ROUTINE or str(record.msg).startswith(CHATTER):
            return False
        self.bar.clear()
        return True

    def close(self) -> None:
        self.closed.set()
        self._show()
        self.bar.close()

    def _tick(self) -> None:
        while not self.closed.wait(0.5 if self.redraws else SECONDS_BETWEEN_LINES):
            self._show()

    def _show(self) -> None:
        gone = time.monotonic() - self.started
        share = min(1, sum(self.finished) / sum(self.seconds.values()))
        left = tqdm.format_interval(gone * (1 / share - 1)) if share else "?"
        count = f"{len(self.finished)} of {len(self.seconds)} jobs"
        text = f"{count}, {tqdm.format_interval(gone)} gone, {left} left"
        if self.redraws:
            self.bar.n = share
            self.bar.set_description_str(text)
        elif not self.silent:
            print(text, file=sys.stderr, flush=True)
