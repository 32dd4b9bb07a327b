"""One progress line in place of Snakemake's block of text for each job."""

import logging
import sys
import threading
import time
from dataclasses import dataclass, field

from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

ROUTINE = {LogEvent.JOB_INFO, LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED, LogEvent.PROGRESS}
CHATTER = ("Select jobs", "Touching output file", "Removing temporary output")
SECONDS_BETWEEN_LINES = 20  # where there is no terminal to redraw a line
PATIENCE = 10  # seconds, before an overdue estimate is withdrawn


@dataclass
class Stage:
    name: str
    slots: int  # how many of its jobs make headway at one time
    seconds: dict[int, float] = field(default_factory=dict)  # of each unfinished job, estimated
    done: float = 0


class Forecast:
    """The time left, stage by stage. Only the first stage's estimates are corrected by the clock.

    The others run mostly at the end, and their pace has nothing to do with the first's.
    """

    def __init__(self, stages: list[Stage]) -> None:
        self.stages = stages
        self.jobs, self.finished = sum(len(stage.seconds) for stage in stages), 0
        self.last_finish = self.first_stage_took = self.share = 0.0

    def finish(self, job: int, gone: float) -> None:
        self.finished += 1
        for stage in self.stages:
            if job in stage.seconds:
                stage.done += stage.seconds.pop(job)
                self.last_finish = gone
                if stage is self.stages[0]:
                    self.first_stage_took = gone

    def at(self, gone: float) -> tuple[str, float, float | None]:
        """The earliest unfinished stage, the share that is done, and the seconds left, if known."""
        waiting = [(stage, list(stage.seconds.values())) for stage in self.stages]
        lefts = [(stage.name, self._left(stage, seconds)) for stage, seconds in waiting if seconds]
        if not lefts:
            return "done", 1, 0
        name, first = lefts[0]
        quiet = gone - self.last_finish
        if quiet > 2 * first + PATIENCE:
            return name, self.share, None
        left = sum(seconds for _, seconds in lefts) - min(quiet, 0.9 * first)
        self.share = max(self.share, gone / (gone + left))
        return name, self.share, left

    def _left(self, stage: Stage, seconds: list[float]) -> float:
        left = sum(seconds) / min(stage.slots, len(seconds))
        if stage is self.stages[0]:
            round_ = sum(seconds) / len(seconds)  # keeps the first few jobs from deciding alone
            left *= (self.first_stage_took + round_) / (stage.done / stage.slots + round_)
        return left


class Progress(logging.Filter):
    """Counts the messages on routine events, and keeps them off the screen."""

    def __init__(self, forecast: Forecast, silent: bool) -> None:
        super().__init__()
        self.forecast = forecast
        self.silent, self.redraws = silent, sys.stderr.isatty() and not silent
        self.started, self.closed = time.monotonic(), threading.Event()
        layout = "{percentage:3.0f}%|{bar}| {desc}"
        self.bar = tqdm(total=1, bar_format=layout, dynamic_ncols=True, disable=not self.redraws)
        threading.Thread(target=self._tick, daemon=True).start()

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == LogEvent.JOB_FINISHED:
            self.forecast.finish(record.__dict__["job_id"], time.monotonic() - self.started)
        if event in ROUTINE or str(record.msg).startswith(CHATTER):
            return False
        if not self.closed.is_set():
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
        stage, share, left = self.forecast.at(gone)
        count = f"{self.forecast.finished} of {self.forecast.jobs} jobs"
        clock = tqdm.format_interval
        rest = "?" if left is None else clock(round(left))
        text = f"{stage}: {count}, {clock(gone)} gone, {rest} left"
        if self.redraws:
            self.bar.n = share
            self.bar.set_description_str(text)
        elif not self.silent:
            print(text, file=sys.stderr, flush=True)
