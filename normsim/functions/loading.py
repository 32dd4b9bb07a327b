"""The function that `FILE:NAME` names, from the file as it is now."""

import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from pathlib import Path
from types import FunctionType
from typing import Any

from normsim.errors import InputError, unknown
from normsim.text import read_text

REFERENCE = re.compile(r"\s*([^\x00-\x1f]+?):+\s*([^\W\d]\w*)\s*")

_importing = threading.RLock()


def load(path: Path, name: str) -> Any:
    """Runs the file, but not what stands under `if __name__ == "__main__"`."""
    source = read_text(path)
    scope: dict[str, Any] = {"__name__": f"{path.stem}_of_normsim", "__file__": str(path)}
    try:
        with _importing, _beside(path):
            exec(compile(source, str(path), "exec", dont_inherit=True), scope)
    except SyntaxError as error:
        raise InputError(
            f"{error.filename}, line {error.lineno}: this is not valid Python ({error.msg})."
        ) from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = [frame.lineno for frame in frames if frame.filename == str(path)][-1:] or [1]
        raise InputError(f"{path}, line {line[0]}: {type(error).__name__}: {error}") from None
    if name not in scope:
        functions = [key for key, value in scope.items() if isinstance(value, FunctionType)]
        raise InputError(unknown(name, f"a function of {path}", functions or ["none"]))
    return scope[name]


@contextmanager
def _beside(path: Path) -> Iterator[None]:
    """The file may import its neighbours. They are not cached, so that an edit is seen."""
    folder, known, cached = path.absolute().parent, set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = cached
        sys.path.remove(str(folder))
        for name in set(sys.modules) - known:
            top = folder / name.split(".")[0]
            file = Path(getattr(sys.modules[name], "__file__", None) or "/")
            if file == top.with_suffix(".py") or top in file.parents:
                del sys.modules[name]
