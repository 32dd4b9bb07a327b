"""The function that `FILE:NAME` names, from the file and its helper modules as they are now."""

import re
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from normsim.errors import InputError, unknown
from normsim.inputs.text import read_text

REFERENCE = re.compile(r"\s*([^\x00-\x1f]+?):+\s*([^\W\d]\w*)\s*")
INSTALLED = tuple(map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))
NEVER_RELOADED = ("__main__", "__mp_main__", "normsim", "normsim_workflow")

_importing = threading.RLock()


def load(path: Path, name: str) -> Any:
    """Run the file as a module, not as a script, and return what it defines as `name`."""
    source = read_text(path)
    scope: dict[str, Any] = {"__name__": f"{path.stem}_of_normsim", "__file__": str(path)}
    # Setting modules aside takes a while, and a config may name many files.
    imports = _fresh_imports(path.absolute().parent) if "import" in source else nullcontext()
    try:
        with _importing, imports:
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


def is_installed(file: str) -> bool:
    """Whether a file belongs to Python or to a library, and not to the user."""
    return file.startswith(INSTALLED) or "site-packages" in file or "dist-packages" in file


@contextmanager
def _fresh_imports(folder: Path) -> Iterator[None]:
    """Let a file import the modules in `folder`, and read each module of the user's anew.

    Python would reuse a module of the same name that it has imported before, even if that was
    edited since or lies in another folder. So those are set aside, and put back afterwards.
    """
    set_aside = _remove_users_modules()
    sys.path.insert(0, str(folder))
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _SourceFinder)
    invalidate_caches()
    try:
        yield
    finally:
        _remove_users_modules()
        sys.modules.update(set_aside)
        sys.meta_path.remove(_SourceFinder)
        sys.path.remove(str(folder))


def _remove_users_modules() -> dict[str, ModuleType]:
    """Take the user's own packages out of `sys.modules`, and return them."""
    files: dict[str, list[str]] = {}  # of each top-level package; a bare folder has none
    for name, module in list(sys.modules.items()):
        # Asking the module itself could make a lazy one load.
        held = object.__getattribute__(module, "__dict__") if _is_module(module) else {}
        listed = files.setdefault(name.partition(".")[0], [])
        if held.get("__file__") or "__path__" not in held:
            listed.append(str(held.get("__file__")))
    # A package with parts that are not Python files cannot be imported twice.
    own = {
        package
        for package, listed in files.items()
        if package not in NEVER_RELOADED
        and all(file.endswith(".py") and not is_installed(file) for file in listed)
    }
    names = [name for name in list(sys.modules) if name.partition(".")[0] in own]
    return {name: sys.modules.pop(name) for name in names}


def _is_module(value: object) -> bool:
    return issubclass(type(value), ModuleType)


class _SourceLoader(SourceFileLoader):
    """Ignores stored bytecode, which misses an edit of the same length within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _SourceFinder(PathFinder):
    @classmethod
    def find_spec(cls, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = super().find_spec(fullname, path, target)
        if (
            spec
            and isinstance(spec.loader, SourceFileLoader)
            and not is_installed(spec.loader.path)
        ):
            spec.loader = _SourceLoader(fullname, spec.loader.path)
        return spec
