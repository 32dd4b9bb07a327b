"""Opens `normsim explore` in a real browser, for the benchmark and the tests."""

import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"width": 1366, "height": 768}


def lacking() -> str:
    """List what the browser needs and this machine lacks."""
    needs = {"chromium on the PATH": CHROMIUM} | {n: find_spec(n) for n in ("playwright", "bokeh")}
    return ", ".join(name for name, found in needs.items() if not found)


@contextmanager
def served(*options: str, folder: Path | None = None) -> Iterator[tuple[str, subprocess.Popen]]:
    """Start `normsim explore`, and yield its address and its process. End it with Ctrl-C."""
    with subprocess.Popen(
        [sys.executable, "-m", "normsim", "explore", "--no-browser", *options],
        cwd=folder,
        stdout=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            address = re.search(r"http\S+", command.stdout.readline() if command.stdout else "")
            if not address:
                raise RuntimeError("normsim explore did not start.")
            yield address[0], command
        finally:
            command.send_signal(signal.SIGINT)
            try:
                command.wait(30)
            finally:
                command.kill()


@contextmanager
def browser() -> Iterator[Any]:
    """Start Chromium without a window, and yield Playwright's handle for it."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=CHROMIUM,
            args=["--disable-gpu", "--disable-quic"],
            ignore_default_args=["--disable-back-forward-cache"],  # users' browsers have it
        )


def await_curve(page: Any) -> None:
    """Wait until the page shows the finished curve for its controls."""
    done = page.locator("main:not(:has(.stale)) #status", has_text=re.compile(r"replicates?$"))
    done.wait_for(timeout=300_000)
