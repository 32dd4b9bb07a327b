"""Lists the exact versions of the installed libraries that a study needs."""

import ast
import logging
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.metadata import (
    PackageNotFoundError,
    distribution,
    entry_points,
    packages_distributions,
)
from pathlib import PurePosixPath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from normsim.archive.wheel import metadata_files
from normsim.errors import InputError
from normsim.parameters import Point


def requirements(files: Mapping[str, bytes], models: Collection[type[Point]]) -> str:
    """Return a requirements.txt for normsim, the Python files among `files`, and the models.

    normsim itself is left out, so that pip never looks for that name in a registry.
    """
    providers = packages_distributions()
    local = {part.removesuffix(".py") for name in files for part in PurePosixPath(name).parts}
    packages = set(_imports(files)) - local
    wanted = re.findall(r"(?m)^Requires-Dist: (.*)", metadata_files()["METADATA"].split("\n\n")[0])
    wanted += [each for package in sorted(packages) for each in providers.get(package, ())]
    for entry in entry_points(group="normsim.models"):
        if entry.dist and entry.load() in models:
            wanted.append(entry.dist.name)
    versions: dict[str, str] = {}
    _add(wanted, "", versions, set())
    return "".join(f"{name}=={versions[name]}\n" for name in sorted(versions))


def _imports(files: Mapping[str, bytes]) -> Iterator[str]:
    """Yield the top-level packages that the Python files import."""
    for name in (name for name in files if name.endswith(".py")):
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(files[name])):
                if isinstance(node, ast.Import):
                    yield from (alias.name.partition(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                    yield node.module.partition(".")[0]


def _add(
    wanted: Iterable[str], extra: str, versions: dict[str, str], seen: set[tuple[str, str]]
) -> None:
    """Add to `versions` each requirement that applies with `extra`, and all that it requires."""
    for requirement in map(Requirement, wanted):
        name = canonicalize_name(requirement.name)
        applies = not requirement.marker or requirement.marker.evaluate({"extra": extra})
        if name == "normsim" or not applies:
            continue
        try:
            found = distribution(name)
        except PackageNotFoundError:
            raise InputError(
                f"The study needs {name}, which is not installed, so its version cannot be "
                "stated. Install it with pip."
            ) from None
        # conda notes a build folder for packages that the registry has too.
        from_elsewhere = found.read_text("direct_url.json") and found.read_text("INSTALLER")
        if name not in versions and from_elsewhere and from_elsewhere.strip() != "conda":
            logging.getLogger("normsim").warning(
                "%s %s was installed from a folder or an address, so pip may not find it "
                "elsewhere. If PyPI lacks it, send a copy with the archive.",
                name,
                found.version,
            )
        versions[name] = found.version
        for each in ("", *requirement.extras):
            if (name, each) not in seen:
                seen.add((name, each))
                _add(found.requires or (), each, versions, seen)
