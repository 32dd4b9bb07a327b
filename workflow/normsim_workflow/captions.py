"""Writes a figure's caption for `snakemake --report`.

The caption comes from the dataset, because the config may have changed since the figure was made.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from normsim.models import MODELS
from normsim.parameters import Point
from normsim.parameters.kinds import as_text
from normsim.results.drift_notes import caption_note
from normsim.results.variables import swept_sizes

if TYPE_CHECKING:
    import xarray as xr

# Matches the attributes of a dataset that are not parameters.
NO_PARAMETERS = (
    r"experiment|model|network_links|python_differences"
    r"|\w+_(version|fingerprint|digests|takes|in_seed)"
)


def describe(dataset: "xr.Dataset", heading: str) -> str:
    """Return a caption that names the swept parameters, and the fixed ones that are not default."""
    fields = MODELS[dataset.attrs["model"]].model_fields
    values = {
        key: as_text(value.item() if hasattr(value, "item") else value)
        for key, value in dataset.attrs.items()
        if not re.fullmatch(NO_PARAMETERS, key)
    }
    fixed = [
        f"{key} = {text}"
        for key, text in values.items()
        if key in Point.model_fields or key not in fields or text != as_text(fields[key].default)
    ]
    return (
        f"{heading}. Swept: {', '.join(swept_sizes(dataset)) or 'nothing'}. "
        f"Fixed: {', '.join([*fixed, 'otherwise the defaults'])}."
        f"{caption_note(dataset)}"
    )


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
