"""Writes a figure's caption for `snakemake --report`.

The caption comes from the dataset, because the config may have changed since the figure was made.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from normsim.parameters.kinds import UNSET
from normsim.results.drift_notes import caption_note
from normsim.results.variables import swept_sizes

if TYPE_CHECKING:
    import xarray as xr


def describe(dataset: "xr.Dataset", heading: str) -> str:
    """Return a caption that names the swept parameters, and gives each fixed value that applied."""
    from normsim.results.methods import fixed_values  # Planning must not import xarray.

    values = fixed_values(dataset).items()
    fixed = [f"{key} = {text}" for key, text in values if text != UNSET]
    sentences = [
        f"{heading}.",
        f"Swept: {', '.join(swept_sizes(dataset)) or 'nothing'}.",
        f"Fixed: {', '.join(fixed) or 'nothing'}.",
    ]
    return " ".join(sentences) + caption_note(dataset)


def read(name: str) -> str:
    """Return the caption of an experiment's figure, escaped for reStructuredText."""
    stored, dataset = Path(f"results/recipes/{name}.caption"), Path(f"results/datasets/{name}.nc")
    if stored.exists():
        text = stored.read_text(encoding="utf-8")
    elif dataset.exists():  # a merge deletes the figure of the dataset that it replaces
        from normsim.results.formats import read_dataset

        text = describe(read_dataset(dataset), name)
    else:
        text = name
    return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(text.split()))
