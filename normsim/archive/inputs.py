"""Finds the files of a study folder that some experiments need, and checks that they can travel."""

import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from normsim.archive.opened import files_read
from normsim.errors import InputError
from normsim.experiments.config import FURTHER_FILES, Config
from normsim.experiments.grid import Experiment
from normsim.experiments.settings import read_settings
from normsim.inputs.text import decode

SNAKEFILE = Path("Snakefile")
PROFILE = Path("profiles/default/config.yaml")  # Snakemake applies it by itself
# A clone's Snakefile includes the clone's workflow. In an archive, the packed normsim has it.
CLONE_S_WORKFLOW = re.compile(r"""^include: *["']workflow/Snakefile["']""", re.MULTILINE)
INSTALLED_WORKFLOW = "from normsim.study_folder import WORKFLOW\n\n\ninclude: WORKFLOW"
DIRECTIVE = re.compile(r"""^\s*(include|configfile):\s*["']([^"'\n]+)["']""", re.MULTILINE)
ABSOLUTE_PATH = re.compile(r"""(?<![^\s"'`=\[({,:])(?:~|[A-Za-z]:)?(?:/[\w.@+-]+)+""")
ADVICE = "Copy it into the study folder, and name it by a path from there, such as data/{}."


def input_files(load: Callable[[], Config], names: Sequence[str]) -> dict[str, bytes]:
    """Return the content of each file that the named experiments need, by its name in the archive.

    `load` reads the config anew. It must have been called before, and the experiments' points asked
    for, so that no library is now imported for the first time and opens files of its own.
    """
    with _quietly():
        with files_read() as for_config:
            config = load()
        experiments = [config.experiment(name) for name in names]
        with files_read() as for_points:
            named = [path for each in experiments for path in _named_files(each)]
        used = [*(path.absolute() for path in named), *for_points]
        others = [path for path in for_config if path not in used]
        further = list(_further_files(config))
        needed = [*used, *further, *_needed_to_load(load, others)]
    files = _snakefiles(SNAKEFILE)
    files |= {_name_in_study(path): read_file(path) for path in needed}
    if PROFILE.is_file():
        files[_name_in_study(PROFILE)] = read_file(PROFILE)
    data = {_name_in_study(path) for path in [*named, *further] if path.suffix != ".py"}
    for name in files.keys() - data:
        _refuse_absolute_paths(name, files[name])
    return files


def _named_files(experiment: Experiment) -> Iterator[Path]:
    """Yield the files that an experiment's values name. This loads its functions."""
    inputs = (value for values in experiment.user_inputs.values() for value in values)
    paths = [part.path for value in inputs for part in value.parts]
    for path in filter(None, [experiment.table.path, *paths]):
        _name_in_study(path)
        if path.is_absolute():
            raise InputError(
                f"The experiment {experiment.name} names {path} by an absolute path, which no "
                f"other machine has. Write {_name_in_study(path)}, and run snakemake again."
            )
        if Path(os.path.normpath(path)).parts[0] == "..":
            raise InputError(
                f"{path} leaves the study folder, whose name and place will differ elsewhere. "
                f"Write {_name_in_study(path)}, and run snakemake again."
            )
        yield path


def _further_files(config: Config) -> Iterator[Path]:
    """Yield the files that the config lists for the archive, and those in the folders it lists."""
    for path in map(Path, config.further_files):
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises if a name is too long)
            raise InputError(
                f"{FURTHER_FILES} lists {path}, but there is no such file or folder. "
                "Give its path from the study folder."
            )
        _name_in_study(path)
        within = (each for each in sorted(path.rglob("*")) if "__pycache__" not in each.parts)
        yield from filter(Path.is_file, [path, *within])


def _needed_to_load(load: Callable[[], Config], opened: list[Path]) -> Iterator[Path]:
    """Yield those of the opened files without which the config cannot be read.

    Reading it also opens the tables and functions of other experiments, which must stay behind.
    """
    hidden: set[Path] = set()
    for path in opened:
        try:
            with files_read(hidden | {path}):
                load()
            hidden.add(path)
        except InputError:
            yield path


@contextmanager
def _quietly() -> Iterator[None]:
    """Hold back the warnings that the first reading of the config has given already."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _snakefiles(path: Path, seen: tuple[str, ...] = ()) -> dict[str, bytes]:
    """Return a Snakefile, and the files that its `include` and `configfile` lines need."""
    if (name := _name_in_study(path)) in seen:
        return {}
    text = decode(read_file(path), path)[0]
    if path == SNAKEFILE and Path("workflow/normsim_workflow").is_dir():
        text = CLONE_S_WORKFLOW.sub(INSTALLED_WORKFLOW, text)
    files = {name: text.encode()}
    for directive, file in DIRECTIVE.findall(text):
        if directive == "configfile":
            files |= {_name_in_study(each): read_file(each) for each in _with_included(Path(file))}
        elif "://" not in file:
            files |= _snakefiles(path.parent / file, (*seen, name))
    return files


def _with_included(config_file: Path) -> list[Path]:
    """Return a config file's path, and the paths of all files that it includes."""
    # The file may be meant for the user's own rules alone, and be no config of normsim's.
    with _quietly(), files_read() as opened, suppress(InputError):
        read_settings(config_file)
    return [config_file, *opened]


def _name_in_study(path: Path) -> str:
    """Return a file's path from the study folder. Raises InputError if it lies elsewhere."""
    folder, real = Path.cwd(), Path(os.path.realpath(path))
    name = Path(os.path.relpath(path))
    # results/ may be a link to elsewhere, and a rule of the user's may have made an input there.
    if name.parts[:1] == ("results",) and real.is_relative_to(os.path.realpath("results")):
        return name.as_posix()
    if not real.is_relative_to(folder):
        place = "is" if name.parts[0] == ".." else f"leads by a symbolic link to {real},"
        raise InputError(
            f"{name} {place} outside the study folder, so it cannot be packed. "
            + ADVICE.format(name.name)
        )
    if name.parts[0] == ".." or Path(os.path.realpath(name)) != real:
        return real.relative_to(folder).as_posix()  # it was reached through a link to the folder
    return name.as_posix()


def read_file(path: Path) -> bytes:
    """Return a file's content as it is, or raise InputError."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _refuse_absolute_paths(name: str, content: bytes) -> None:
    """Raise InputError if a config or a program holds an absolute path, even in a comment."""
    is_config = Path(name).suffix.lower() in (".yaml", ".yml", ".json")
    for number, line in enumerate(_lines(name, content), 1):
        for path in ABSOLUTE_PATH.findall("" if line.startswith("#!") else line):
            # In a program, `a /b/c` may be a division and "/b/c" the end of a longer path.
            if path.count("/") + path.startswith("~") > 1 and (is_config or _exists(path)):
                raise InputError(
                    f"{name}, line {number}: {path} is an absolute path, which an archive must "
                    "not hold. Remove it, or write a path from the study folder."
                )


def _lines(name: str, content: bytes) -> Iterable[str]:
    try:
        return decode(content, Path(name))[0].splitlines()
    except InputError:  # it is a binary file that a function reads
        return ()


def _exists(path: str) -> bool:
    return os.path.lexists(os.path.expanduser(path))  # noqa: PTH111 (pathlib raises without a home)
