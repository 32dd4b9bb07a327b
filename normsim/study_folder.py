"""Makes a study folder, where the installed workflow runs with its own config and profiles."""

import shutil
from pathlib import Path

from normsim.errors import InputError
from normsim.parameters.fingerprint import PACKAGE
from normsim.results.files import require_writable

# The workflow, config and profiles lie inside an installed package, but beside it in a checkout.
SHIPPED = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parent
WORKFLOW = str(SHIPPED / "workflow" / "Snakefile")

SNAKEFILE = """\
# The rules come with the installed normsim. Describe your experiments in config/config.yaml.
from normsim.study_folder import WORKFLOW


include: WORKFLOW


set_default_target("all_figures")
"""


def create(folder: Path) -> None:
    """Write a Snakefile and copies of the shipped config and profiles into `folder`.

    Raise InputError rather than overwrite any of them.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, but must be a folder. Choose another name.")
    for name in ("Snakefile", "config", "profiles"):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already. Choose a folder without it.")
    require_writable(folder)
    for name in ("config", "profiles"):
        for source in filter(Path.is_file, (SHIPPED / name).rglob("*")):
            copy = folder / source.relative_to(SHIPPED)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)  # without its permissions: the install may be read-only
            if source.suffix == ".sh":
                copy.chmod(0o755)
    (folder / "Snakefile").write_text(SNAKEFILE, encoding="utf-8")
    if not (folder / ".gitignore").exists():
        (folder / ".gitignore").write_text("/results/\n.snakemake/\n", encoding="utf-8")
