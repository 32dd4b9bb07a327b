"""What the engine uses of numba beyond its documented interface, each with a fallback.

A later numba may change any of this. The engine then runs more slowly, or compiles more often, and
gives the same numbers. `arena` and `semantics` rely on numba's inside too, and ask `is_tested`.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba

TESTED = {("0.68", "0.50")}  # pairs of numba's and llvmlite's versions, without the patch level

try:
    from numba.core.caching import UserProvidedCacheLocator

    class SharedLocator(UserProvidedCacheLocator):
        """Leaves the source's path out of the cache's, so that all copies of normsim share one."""

        @classmethod
        def get_suitable_cache_subpath(cls, py_file: str) -> str:
            return ""

except ImportError:
    pass  # `compile_with_cache` then fails, and its caller does without a cache


def is_tested() -> bool:
    """Say whether the project's tests have passed with this numba and this llvmlite."""
    versions = (".".join(each.__version__.split(".")[:2]) for each in (numba, llvmlite))
    return tuple(versions) in TESTED


def known_options(**options: Any) -> dict[str, Any]:
    """Keep those of the undocumented options of `njit` that this numba has. All only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def compile_with_cache(function: Callable[..., Any], folder: Path, options: dict[str, Any]) -> Any:
    """Wrap the function with `njit`, so that its machine code is kept in `folder`.

    numba takes the folder only from its global settings, which are changed for a moment. This may
    raise any exception on a numba that keeps them otherwise.
    """
    settings: Any = numba.config
    before = settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES
    settings.CACHE_DIR = str(folder)
    settings.CACHE_LOCATOR_CLASSES = f"{__name__}.{SharedLocator.__name__}"
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES = before
