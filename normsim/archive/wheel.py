"""Makes a wheel of the normsim that is running, be it a clone or an installed package.

No registry has normsim, so an archive must carry it. A build tool is not used, since it need not be
installed, has no source to build from beside an installed package, and would take along whatever
else lies in a clone's config folder.
"""

import base64
import hashlib
import io
import tomllib
import zipfile
from collections.abc import Mapping
from importlib.metadata import distributions
from pathlib import Path
from typing import IO

from normsim import __version__
from normsim.errors import InputError
from normsim.parameters.fingerprint import PACKAGE
from normsim.study_folder import SHIPPED

WHEEL_NAME = f"normsim-{__version__}-py3-none-any.whl"
IN_CLONE = PACKAGE.parent == SHIPPED
CODE_ENDINGS = (".py", ".html", ".css", ".js", ".typed")
# The files of normsim/shipped. A test keeps them equal to those that pyproject.toml includes.
SHIPPED_FILES = (
    *("workflow/Snakefile", "workflow/rules/*.smk", "workflow/report/*.rst"),
    *("config/README.md", "config/config.yaml", "config/quick.yaml", "config/best_reading.yaml"),
    *("config/rules.py", "config/published.yaml", "config/published/*.py"),
    *("profiles/default/*.yaml", "profiles/slurm/*.yaml"),
    *("profiles/generic/*.yaml", "profiles/generic/*.sh"),
    "environment.yml",
)
WHEEL = "Wheel-Version: 1.0\nGenerator: normsim\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
ENTRY_POINTS = "[console_scripts]\nnormsim = normsim.cli:main\n"


def wheel_files() -> dict[str, bytes]:
    """Return the content of each file of the wheel, by its name there."""
    workflow = PACKAGE.parent / ("workflow" if IN_CLONE else "") / "normsim_workflow"
    files = {
        path.relative_to(package.parent).as_posix(): path.read_bytes()
        for package in (PACKAGE, workflow)
        for path in sorted(package.rglob("[!.]*"))
        if path.suffix in CODE_ENDINGS and not path.is_relative_to(PACKAGE / "shipped")
    }
    for path in (path for pattern in SHIPPED_FILES for path in sorted(SHIPPED.glob(pattern))):
        files[f"normsim/shipped/{path.relative_to(SHIPPED).as_posix()}"] = path.read_bytes()
    about = f"normsim-{__version__}.dist-info"
    texts = {"WHEEL": WHEEL, "entry_points.txt": ENTRY_POINTS} | metadata_files()
    files |= {f"{about}/{name}": text.encode() for name, text in texts.items()}
    record = [f"{name},sha256={_hash(content)},{len(content)}" for name, content in files.items()]
    files[f"{about}/RECORD"] = "\n".join([*record, f"{about}/RECORD,,\n"]).encode()
    return files


def metadata_files() -> dict[str, str]:
    """Return the wheel's METADATA and its licence."""
    if IN_CLONE and (SHIPPED / "pyproject.toml").is_file():
        return _metadata_of_clone()
    for found in distributions(name="normsim"):
        texts = {name: found.read_text(name) for name in ("METADATA", "licenses/LICENSE")}
        if found.version == __version__ and texts["METADATA"]:
            return {name: text for name, text in texts.items() if text}
    raise InputError(
        f"normsim {__version__} is not installed and has no pyproject.toml, so it cannot be "
        "packed. Install it with pip."
    )


def _metadata_of_clone() -> dict[str, str]:
    """Write the metadata from pyproject.toml. That of an editable install may be out of date."""
    project = tomllib.loads((SHIPPED / "pyproject.toml").read_text("utf-8"))["project"]
    lines = [
        *("Metadata-Version: 2.4", "Name: normsim", f"Version: {__version__}"),
        f"Summary: {project['description']}",
        f"License-Expression: {project['license']}",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {each}" for each in project["dependencies"]),
    ]
    for extra, needed in project["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f"Requires-Dist: {each}; extra == '{extra}'" for each in needed]
    files = {"METADATA": "\n".join(lines) + "\n"}
    if (SHIPPED / "LICENSE").is_file():
        files["licenses/LICENSE"] = (SHIPPED / "LICENSE").read_text("utf-8")
    return files


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def write_zip(files: Mapping[str, bytes], target: Path | IO[bytes]) -> None:
    """Write files as a zip. It has no dates, so the same files always give the same bytes."""
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.endswith(".sh") else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Return the content of a zip of these files."""
    content = io.BytesIO()
    write_zip(files, content)
    return content.getvalue()
