"""The last generation's agents as a CSV file that `start` reads."""

from pathlib import Path

import xarray as xr

from normsim.results.files import replacing

FORMULA = r"^(?=[=+@\t\r']|-(?!\d+$))"  # what a spreadsheet would run, and the ' that prevents it


def write_agents(dataset: xr.Dataset, path: Path) -> None:
    names = {
        name: str(name).removeprefix("agent_") for name in dataset if str(name).startswith("agent_")
    }
    agents = dataset[list(names)].reset_coords(drop=True).rename(names)
    table = agents.to_dataframe(["replicate", "agent"]).reset_index()
    table["agent"] = table["agent"].astype(str).str.replace(FORMULA, "'", regex=True)
    with replacing(path) as temporary:
        table.to_csv(temporary, index=False, encoding="utf-8", lineterminator="\n")
