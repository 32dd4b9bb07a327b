"""Collects the config from its files, from the command line and from the Snakefile.

The files are read again here, since Snakemake keeps neither line numbers nor repeated keys.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from snakemake.logging import logger

from normsim.errors import InputError
from normsim.experiments.config import KEYS, MAIN_FILE
from normsim.experiments.settings import (
    INCLUDE,
    Settings,
    from_mapping,
    has_user_keys,
    read_settings,
    with_includes,
)
from normsim.parameters.kinds import spelling
from normsim.study_folder import SHIPPED

from .command import Command
from .snakemake_internals import Inclusion, Internals

# These name the source of a value in messages.
COMMAND_LINE = "--config"
SNAKEFILE = "the Snakefile's config"


def study_folder(internals: Internals) -> Path:
    """Return the folder of the Snakefile that was started. --directory makes another the cwd."""
    folder = internals.snakefile_folder()
    if folder is not None:
        return folder.parent if folder.name == "workflow" and not _has_config(folder) else folder
    if not _has_config(Path()):  # The shipped config might silently replace the study's.
        raise InputError(
            f"The working folder has no {MAIN_FILE}, and this Snakemake does not tell where the "
            "Snakefile is. Copy the config into the working folder."
        )
    return Path.cwd()


def _has_config(folder: Path) -> bool:
    return (folder / MAIN_FILE).exists()


def collect_settings(command: Command, inclusion: Inclusion, config: Mapping[str, Any]) -> Settings:
    """Return the main config file, overlaid by --configfile, --config and the Snakefile's values.

    `config` is Snakemake's variable. In a module, it is what the module's `config:` gave.
    """
    shipped = SHIPPED / MAIN_FILE
    if inclusion.has_own_config:
        files = command.internals.config_files()
        return read_settings(shipped).overlaid(_settings_of(config, "the module's config", files))

    folder = next(filter(_has_config, [Path(), command.folder]), SHIPPED)
    main = folder / MAIN_FILE
    if folder != Path() and command.plans:
        logger.info(f"The working folder has no {MAIN_FILE}; using {main}.")
    settings = read_settings(main)
    if inclusion.in_module and "experiments" not in settings:
        settings = read_settings(shipped).overlaid(settings)

    flags, files = command.internals.config_flags(), command.internals.config_files()
    if flags is None:
        # No key is dropped as the user's own here, or a misspelt one would pass unnoticed.
        return settings.overlaid(_settings_of(config, "--config or --configfile", [main, *files]))

    # Snakemake keeps only the last `include`, so each file of a `configfile:` is asked for its own.
    read_anyway = {file.resolve() for file in [main, *flags.files]}
    includes = {
        file: value
        for file in files
        if file.resolve() not in read_anyway
        and _names_config_files(value := _load(file).get(INCLUDE))
    }
    for file, value in includes.items():
        only_include = from_mapping({INCLUDE: value}, str(file))
        settings = settings.overlaid(with_includes(only_include, file.parent, (file,)))
    for file in flags.files:
        settings = settings.overlaid(read_settings(file))
    settings = settings.overlaid(with_includes(from_mapping(flags.values, COMMAND_LINE)))

    # These were added by `configfile:`, or by the Snakefile's code.
    added = _difference(config, flags.merged, known_wins=True)
    if added:
        in_main = _load(main)
        if added.get(INCLUDE) in (in_main.get(INCLUDE), *includes.values()):
            added.pop(INCLUDE, None)
        if not includes:  # Otherwise a value that repeats the main file's must override theirs.
            added = _difference(added, in_main)
    if not inclusion.in_module:  # The user's own rules may keep their values in `config` too.
        added = {key: value for key, value in added.items() if key in KEYS}
        if not _names_config_files(added.get(INCLUDE)):
            added.pop(INCLUDE, None)
    return settings.overlaid(_settings_of(added, SNAKEFILE, files))


def _settings_of(values: Mapping[str, Any], place: str, files: Iterable[Path]) -> Settings:
    """Return values that Snakemake has read, laid over the files that they include.

    Those are looked for beside the one of `files` that has this `include`, or else in the working
    folder.
    """
    holders = (file for file in files if INCLUDE in values and _holds(_load(file), values[INCLUDE]))
    folder = next((file.parent for file in holders), Path())
    return with_includes(from_mapping(values, place), folder)


def _holds(values: Mapping[Any, Any], include: Any) -> bool:
    """Say whether a nested mapping has this value of `include` at any depth."""
    parts = (value for value in values.values() if isinstance(value, Mapping))
    return values.get(INCLUDE) == include or any(_holds(part, include) for part in parts)


def _names_config_files(value: Any) -> bool:
    """Say whether a value of `include` is meant for normsim, and not for the user's own rules."""
    names = value if isinstance(value, list) else [value]
    return any(str(name).endswith((".yaml", ".yml", ".json")) for name in names)


def _load(file: Path) -> Mapping[Any, Any]:
    """Return a config file's values as Snakemake reads them, or none if it could not."""
    with suppress(OSError, yaml.YAMLError):
        if isinstance(values := yaml.safe_load(file.read_bytes()), Mapping):
            return values
    return {}


def _difference(
    values: Mapping[Any, Any], known: Mapping[Any, Any], known_wins: bool = False
) -> dict[Any, Any]:
    """Return the part of the nested mapping `values` that `known` does not hold already.

    A value whose keys are the user's names, such as `strategies`, is never split. Snakemake merges
    the command line's into a file's, so with `known_wins` one that contains the known is left out.
    """
    rest: dict[Any, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping) and isinstance(known.get(key), Mapping):
            if not has_user_keys(spelling(key)):
                if inner := _difference(value, known[key], known_wins):
                    rest[key] = inner
            elif _difference(known[key], value) if known_wins else value != known[key]:
                rest[key] = value
        elif key not in known or value != known[key]:
            rest[key] = value
    return rest
