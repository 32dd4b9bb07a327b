"""Writes an archive's README."""

import platform
import re
import textwrap
from collections.abc import Mapping

from normsim import __version__
from normsim.archive.wheel import WHEEL_NAME

TEXT = """\
# A study made with normsim {version}

`results/` holds the datasets, as NetCDF and CSV, and the figures. The other files make them again.

## Making the results again

The archive was packed with Python {python} on {system}. In this folder, run:

    python{minor} -m venv .venv
    . .venv/bin/activate
    pip install -r requirements.txt {wheel}
    cp -R results archived-results
{command}
    diff -r -q -x '*.nc' archived-results/datasets results/datasets

The last command prints nothing if all numbers are the same. Snakemake runs the Snakefile and any
Python files of this study, so read those first if you do not know who wrote them.

## Methods
{methods}"""


def readme(paragraphs: Mapping[str, str], command: str) -> str:
    """Return the README, from each experiment's methods and the command that makes them all."""
    sections = (
        f"\n### {_escaped(name)}\n\n{_escaped(text)}\n" for name, text in paragraphs.items()
    )
    return TEXT.format(
        version=__version__,
        python=platform.python_version(),
        minor=".".join(platform.python_version_tuple()[:2]),
        system=platform.system(),
        wheel=WHEEL_NAME,
        command=textwrap.indent(command, "    "),
        methods="".join(sections),
    )


def _escaped(text: str) -> str:
    """Keep Markdown from reading a name as a link, a tag, a formula or emphasis."""
    return re.sub(r"[\\`*\[\]<&$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
