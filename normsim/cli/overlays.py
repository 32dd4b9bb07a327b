"""Warns of an overlay that normsim can read but Snakemake, which opens it first, cannot."""

import json
import logging
from contextlib import suppress
from pathlib import Path

import yaml


def warn_if_snakemake_refuses(overlay: Path) -> None:
    """Log a warning if Snakemake would refuse this file as a --configfile."""
    if cause := _objection(overlay):
        logging.getLogger("normsim").warning("Snakemake will not open %s: %s", overlay, cause)


def _objection(overlay: Path) -> str | None:
    """Read the file as Snakemake does. Return why that fails, or None if it works."""
    try:
        text = overlay.read_text(encoding="utf-8")
        with suppress(ValueError):
            if isinstance(json.loads(text), dict):
                return None
        if isinstance(yaml.load(text, yaml.FullLoader), dict):
            return None
    except OSError as error:
        return f"{error.strerror}."
    except UnicodeError:
        return "it is not UTF-8. Save it as plain UTF-8 text."
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}" if mark else "it"
        return f"{place} is not strict YAML. Remove tabs, invisible characters and a closing ---."
    return "it holds no `key: value` line. Leave it out."
