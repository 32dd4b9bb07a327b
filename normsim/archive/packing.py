"""Puts an archive together. The working folder is the study folder."""

import os
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from normsim.archive import results
from normsim.archive.inputs import input_files, read_file
from normsim.archive.readme import readme
from normsim.archive.requirements import requirements
from normsim.archive.trial import try_archive
from normsim.archive.wheel import WHEEL_NAME, wheel_files, write_zip, zipped
from normsim.errors import InputError
from normsim.experiments.config import Config
from normsim.experiments.settings import key_and_value
from normsim.results.files import replacing, require_apart
from normsim.results.methods import methods_paragraph


def pack(
    load: Callable[[], Config],
    config: Config,
    names: Sequence[str],
    overlays: Sequence[Path],
    values: Sequence[str],
    out: Path,
) -> list[str]:
    """Write the archive of the named experiments to `out`, and return the names of its files.

    `config` is what `load` returns, which reads the config with the `overlays` and the KEY=VALUE
    pairs in `values`. After any fault, `out` is as it was.
    """
    faults = results.faults(config, names)
    files = input_files(load, names)  # its faults come first, as mending them makes results stale
    if faults:
        raise InputError(
            "Only results that are up to date can be packed.\n"
            + "".join(f"  {name}: {fault}.\n" for name, fault in faults.items())
            + "Give the --configfile and --config that made them, or make them with:\n  "
            + _snakemake(list(faults), overlays, values)
        )
    require_apart({"--out": out}, map(Path, files))
    wheel = wheel_files()
    own = {WHEEL_NAME: zipped(wheel)}
    models = {config.experiment(name).model for name in names}
    own["requirements.txt"] = requirements(files, models).encode()
    paragraphs = {}
    for name in names:
        files |= {str(p): read_file(p) for p in results.result_files(config, name)}
        dataset, files[str(results.dataset_path(name))] = results.portable_dataset(name)
        paragraphs[name] = methods_paragraph(dataset)
    command = _snakemake(["--forceall", *names], overlays, values)
    own["README.md"] = readme(paragraphs, command).encode()
    for name in sorted(own.keys() & files.keys()):
        raise InputError(f"The study reads {name}, but the archive needs that name. Rename it.")
    _refuse_own_folders(files | own | wheel)
    files = dict(sorted((files | own).items()))
    try_archive(files, config, names, _relative(overlays), dict(map(key_and_value, values)))
    with replacing(out) as temporary:
        write_zip(files, temporary)
    return list(files)


def _snakemake(arguments: Sequence[str], overlays: Sequence[Path], values: Sequence[str]) -> str:
    """Return a shell command that runs Snakemake with these overlays and values."""
    words = ["snakemake", "--cores", "all", *arguments]
    # Snakemake keeps only the last of a repeated option, so each is given once, with a list.
    if overlays:
        words += ["--configfile", *(f"./{p}" if p[0] == "-" else p for p in _relative(overlays))]
    if values:
        words += ["--config", *values]
    return shlex.join(words)


def _relative(paths: Sequence[Path]) -> list[str]:
    return [os.path.relpath(each.resolve() if each.is_absolute() else each) for each in paths]


def _refuse_own_folders(files: Mapping[str, bytes]) -> None:
    """Raise InputError if any file, of whatever kind, names the study folder or the home folder."""
    for folder in (Path.cwd(), Path(os.environ.get("HOME", "/"))):
        start = os.fsencode(folder) + b"/"
        whole_path = re.compile(rb"(?<![\w./-])" + re.escape(start))
        for name, content in files.items():
            if start != b"//" and start in content and whole_path.search(content):
                raise InputError(
                    f"{name} would hold the absolute path {folder}, which an archive must not. "
                    "Write paths from the study folder, and run snakemake again."
                )
