"""Where the config comes from.

Files are read again, since Snakemake keeps neither their lines nor repeated keys.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from normsim.experiments.config import KEYS, MAIN_FILE
from normsim.experiments.settings import Settings, from_mapping, read_settings
from normsim.study_folder import SHIPPED

COMMAND_LINE = "--config"
SNAKEFILE = "the Snakefile's config"


def study_folder(workflow: Any) -> Path:
    """The folder of the Snakefile that was started. With --directory, it is not the working one."""
    folder = Path(workflow.basedir)
    return folder.parent if folder.name == "workflow" and not _has_config(folder) else folder


def _has_config(folder: Path) -> bool:
    return (folder / MAIN_FILE).exists()


def settings_of(workflow: Any, config: Mapping[str, Any]) -> Settings:
    """`config` is Snakemake's variable, which in a module is what its `config:` gave."""
    in_module = not workflow.modifier.is_main_snakefile()
    shipped = SHIPPED / MAIN_FILE
    if config and config is not workflow.modifier_stack[0].globals["config"]:
        return read_settings(shipped).overlaid(from_mapping(config, "the module's config"))

    folder = next(filter(_has_config, [Path(), study_folder(workflow)]), SHIPPED)
    main, given = folder / MAIN_FILE, workflow.config_settings
    if folder != Path() and workflow.is_main_process:
        logger.info(f"The working folder has no {MAIN_FILE}; using {main}.")
    settings = read_settings(main)
    if in_module and "experiments" not in settings:
        settings = read_settings(shipped).overlaid(settings)
    for file in given.configfiles:
        settings = settings.overlaid(read_settings(Path(file)))
    settings = settings.overlaid(from_mapping(given.config, COMMAND_LINE))

    added = _beyond(config, given.overwrite_config)  # by `configfile:`, or by the Snakefile's code
    if added:
        with suppress(WorkflowError):
            added = _beyond(added, load_configfile(main))
    if not in_module:  # rules of the user's own may share the variable
        added = {key: value for key, value in added.items() if key in KEYS}
    return settings.overlaid(from_mapping(added, SNAKEFILE))


def _beyond(values: Mapping[Any, Any], known: Mapping[Any, Any]) -> dict[Any, Any]:
    """The part of `values` that `known` does not hold already."""
    rest = {}
    for key, value in values.items():
        if isinstance(value, Mapping) and isinstance(known.get(key), Mapping):
            if inner := _beyond(value, known[key]):
                rest[key] = inner
        elif key not in known or value != known[key]:
            rest[key] = value
    return rest
