"""Collects the config from its files, from the command line and from the Snakefile.

The files are read again here, since Snakemake keeps neither line numbers nor repeated keys.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from snakemake.logging import logger

from normsim.errors import InputError
from normsim.experiments.config import KEYS, MAIN_FILE
from normsim.experiments.settings import Settings, from_mapping, read_settings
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
        return read_settings(shipped).overlaid(from_mapping(config, "the module's config"))

    folder = next(filter(_has_config, [Path(), command.folder]), SHIPPED)
    main = folder / MAIN_FILE
    if folder != Path() and command.plans:
        logger.info(f"The working folder has no {MAIN_FILE}; using {main}.")
    settings = read_settings(main)
    if inclusion.in_module and "experiments" not in settings:
        settings = read_settings(shipped).overlaid(settings)

    flags = command.internals.config_flags()
    if flags is None:
        # No key is dropped as the user's own here, or a misspelt one would pass unnoticed.
        return settings.overlaid(from_mapping(config, "--config or --configfile"))
    for file in flags.files:
        settings = settings.overlaid(read_settings(file))
    settings = settings.overlaid(from_mapping(flags.values, COMMAND_LINE))

    added = _difference(config, flags.merged)  # by `configfile:`, or by the Snakefile's code
    if added:
        with suppress(yaml.YAMLError):
            added = _difference(added, yaml.safe_load(main.read_bytes()) or {})
    if not inclusion.in_module:  # The user's own rules may keep their values in `config` too.
        added = {key: value for key, value in added.items() if key in KEYS}
    return settings.overlaid(from_mapping(added, SNAKEFILE))


def _difference(values: Mapping[Any, Any], known: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return the part of the nested mapping `values` that `known` does not hold already."""
    rest = {}
    for key, value in values.items():
        if isinstance(value, Mapping) and isinstance(known.get(key), Mapping):
            if inner := _difference(value, known[key]):
                rest[key] = inner
        elif key not in known or value != known[key]:
            rest[key] = value
    return rest
