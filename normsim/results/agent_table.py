"""Writes the last generation's agents as a CSV file that `start` can read."""

from pathlib import Path

import numpy as np
import xarray as xr

from normsim.results.files import replacing
from normsim.results.variables import strategies_of

# Matches where a spreadsheet would take a cell for a formula. A ' in front prevents that, so a name
# that itself starts with ' gets one too.
FORMULA = r"^(?=[=+@\t\r']|-(?!\d+$))"


def agent_columns(dataset: xr.Dataset) -> dict[str, str]:
    """Return the arrays that hold each agent's last values, with the column's name for each."""
    names = (str(name) for name in dataset if dataset[name].dims == ("replicate", "agent"))
    return {name: name.removeprefix("agent_") for name in names}


def write_agents(dataset: xr.Dataset, fixed: list[list[int]], path: Path) -> None:
    """Write a row for each replicate and agent. Its strategy, if any, is given by name.

    `fixed` has each replicate's fixed agents. If there are any, a column marks them.
    """
    names = agent_columns(dataset)
    labels = [name for name, each in dataset.coords.items() if each.dims == ("agent",)]
    agents = dataset.reset_coords()[[*names, *labels]].rename(names)
    table = agents.to_dataframe(["replicate", "agent"]).reset_index()
    if strategies := [each.name for each in strategies_of(dataset)]:
        followed = table[strategies].idxmax(axis=1)
        table = table.drop(columns=strategies)
        table.insert(2, "strategy", followed)
    if any(fixed):
        everybody = np.arange(dataset.sizes["agent"])
        table["fixed"] = np.concatenate([np.isin(everybody, each) for each in fixed])
    for name in table.select_dtypes(exclude="number"):
        table[name] = table[name].astype(str).str.replace(FORMULA, "'", regex=True)
    with replacing(path) as temporary:
        table.to_csv(temporary, index=False, encoding="utf-8", lineterminator="\n")
