"""Watches which files are read while a config and the user's functions are loaded.

A rule file may import any module and read any data file, so only running it tells what it needs.
"""

import errno
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from normsim.inputs.functions.loading import is_installed
from normsim.parameters.fingerprint import PACKAGE

# The files that were read so far, and those that are to seem missing.
_watch: ContextVar[tuple[dict[Path, None], Collection[Path]] | None] = ContextVar(
    "watch", default=None
)


@contextmanager
def files_read(hidden: Collection[Path] = ()) -> Iterator[dict[Path, None]]:
    """Yield a mapping whose keys become the user's files that this thread reads meanwhile.

    The paths are absolute, with their links unresolved. The `hidden` ones seem not to exist.
    """
    _listen()
    found: dict[Path, None] = {}
    token = _watch.set((found, hidden))
    try:
        yield found
    finally:
        _watch.reset(token)


@cache
def _listen() -> None:
    """Have Python report every opened file. This cannot be undone, so it is done only once."""
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "sqlite3.connect") or not (watch := _watch.get()):
        return
    name, flags = arguments[0], arguments[2] if event == "open" else os.O_RDONLY
    if isinstance(name, int) or flags & (os.O_WRONLY | os.O_TRUNC):
        return
    found, hidden = watch
    path = Path(os.fsdecode(name)).absolute()
    if path in hidden:
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), name)
    of_software = is_installed(str(path)) or path.is_relative_to(PACKAGE)
    if not of_software and "__pycache__" not in path.parts and path.is_file():
        found[path] = None
