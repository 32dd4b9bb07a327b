"""How kernels are compiled, and where the machine code is kept between processes."""

import fcntl
import logging
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.caching import UserProvidedCacheLocator

from normsim.parameters import Point
from normsim.parameters.fingerprint import digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime (`_nrt`) compiled code cannot allocate, and so counts no references. Counting
# them for every array of the state would cost more than the arithmetic.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
# For a function that only compiled code calls.
INNER: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INLINED = OPTIONS | INNER

_compiling = threading.Lock()


def step(function: Function) -> Function:
    """Compile a step of a kernel. It is inlined, so that a name costs nothing."""
    return cast(Function, numba.njit(**INLINED)(function))


def in_any_order(function: Function) -> Function:
    """A step whose sums the CPU may regroup. They must be exact, or results would depend on it."""
    return cast(Function, numba.njit(**INLINED, fastmath={"reassoc"})(function))


def pasted(function: Function) -> Function:
    """A step whose code is pasted into its caller before compiling.

    Without the runtime, one that returns a slice must be. One that mostly calls others should be,
    as each compiled step compiles all those below it again.
    """
    return cast(Function, numba.njit(inline="always")(function))


class SharedLocator(UserProvidedCacheLocator):
    """Leaves the source's path out of the cache's, so that all copies of an engine share one."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


class Kernel:
    """A compiled function that Python calls, always with the same argument types.

    numba's own cache misses edits to a step in another file and lets processes race. Here each
    engine version, numba version and CPU has its own folder, and one process compiles at a time.
    """

    def __init__(self, function: Callable[..., Any], model: type[Point]) -> None:
        self.function = function
        self.model = model
        self.compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            with _compiling:
                if self.compiled is None:
                    self.compiled = self._load(tuple(map(numba.typeof, arguments)))
        return self.compiled(*arguments)

    def _load(self, signature: tuple[Any, ...]) -> Any:
        folder = _cache_folder(self.model, self.function.__name__)
        if folder:
            with _locked(folder):
                if not any(folder.rglob("*.nbc")):
                    logging.getLogger("normsim").info(
                        "Compiling the %s kernel, once.", self.model.model
                    )
                try:
                    return self._compile(signature, folder)
                except Exception:  # a damaged cache or a full disk must not stop a run
                    shutil.rmtree(folder, ignore_errors=True)
        return self._compile(signature, None)

    def _compile(self, signature: tuple[Any, ...], folder: Path | None) -> Any:
        config: Any = numba.config
        before = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), f"{__name__}.SharedLocator"
        try:
            compiled = numba.njit(cache=bool(folder), **OPTIONS)(self.function)
        finally:
            config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = before
        compiled.compile(signature)
        return compiled


def _cache_folder(model: type[Point], name: str) -> Path | None:
    """The first writable place for this kernel's machine code, if there is one."""
    cpu = [binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()]
    version = digest([model.fingerprint(), numba.__version__, sys.version, cpu])
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), user_cache):
        if root:
            with suppress(OSError):
                folder = Path(root, "normsim", f"{name}-{version}")
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Where locks do not work, processes compile side by side and write the same files."""
    with ExitStack() as stack:
        with suppress(OSError):
            fcntl.flock(stack.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX)
        yield
