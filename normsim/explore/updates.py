"""The messages that answer a setting of the controls: the run first, then ever finer curves."""

import base64
import threading
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from cachetools import LRUCache, cached

from normsim.errors import InputError
from normsim.explore.controls import Controls
from normsim.explore.setting import Setting
from normsim.explore.snippets import snippets
from normsim.parameters import ParameterError
from normsim.parameters.point import MEASURES
from normsim.plots.positions import dot_size, positions
from normsim.results.computing import run_experiment
from normsim.results.intervals import mean_interval
from normsim.results.networks import Wiring, wiring

Message = dict[str, Any]

ALL_LINKS, LONGEST_LINKS = 4000, 100  # past the first number, only so many are drawn


class Updates:
    """Those of one page."""

    def __init__(self, controls: Controls) -> None:
        self.controls = controls
        self.curves: LRUCache[tuple[str, str, int], list[Message]] = LRUCache(32)

    def answer(self, texts: Mapping[str, str], stop: np.ndarray | None = None) -> Iterator[Message]:
        """Raises Interrupted once `stop[0]` is set."""
        try:
            point = self.controls.read(texts)
            keys = self.controls.applying(point)
            yield {"kind": "controls", "shown": keys}
            setting = Setting.of(point, keys)
            yield _run(setting, run_experiment(setting.filmed(), 1, False, stop))
            yield from self._curves(setting, stop)
        except InputError as error:
            key = error.key if isinstance(error, ParameterError) else None
            yield {"kind": "error", "text": str(error), "key": key}

    def _curves(self, setting: Setting, stop: np.ndarray | None) -> Iterator[Message]:
        """A curve goes on from where it was left, so moving along it costs only the run."""
        if stages := setting.stages():
            name = stages[0].points[-1].key, setting.axis, setting.point.replicates
            done = self.curves.setdefault(name, [])
            yield from done[-1:]
            for stage in stages[len(done) :]:
                curve = _curve(setting, run_experiment(stage, None, False, stop))
                done.append(curve | {"final": stage is stages[-1]})
                yield done[-1]


def _run(setting: Setting, data: xr.Dataset) -> Message:
    run, traits = data.isel(replicate=0), setting.point.traits
    return {
        "kind": "run",
        "means": {name: run[name].item() for name in MEASURES if name in run},
        "generations": run.generation.values.tolist(),
        "trajectories": {trait: run[f"{trait}_trajectory"].values.tolist() for trait in traits},
        "snapshots": run.snapshot.values.tolist(),
        "frames": {trait: _per_cent(run[f"{trait}_snapshots"].values) for trait in traits},
        "society": _society(wiring(data, 0)),
        "axis": setting.axis,
        "place": setting.values[setting.along] / setting.unit if setting.along else None,
        "snippets": snippets(setting),
    }


def _per_cent(traits: np.ndarray) -> str:
    """A byte for each agent and frame."""
    return base64.b64encode(np.rint(100 * traits).astype(np.uint8).tobytes()).decode()


@cached(
    LRUCache(8),
    lambda network: (network.topology, len(network.names), network.links.tobytes()),
    threading.Lock(),
)
def _layout(network: Wiring) -> Message:
    xy = positions(len(network.names), network.links, network.topology)
    ends = xy[network.links].round(4)
    if len(ends) > ALL_LINKS:
        ends = ends[np.argsort(-np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1))[:LONGEST_LINKS]]
    note = f"{len(xy):,} agents and {len(network.links):,} links"
    if network.topology == "complete":
        note = f"{len(xy):,} agents, all linked"
    elif len(ends) < len(network.links):
        note += f", of which the {len(ends)} longest are drawn"
    return {
        "dots": dict(zip("xy", xy.round(4).T.tolist(), strict=True)),
        "radius": dot_size(xy) / 2,
        "links": dict(zip(("x0", "y0", "x1", "y1"), ends.reshape(-1, 4).T.tolist(), strict=True)),
        "note": note,
    }


def _society(network: Wiring) -> Message:
    return _layout(network) | {"names": list(map(str, network.names))}


def _curve(setting: Setting, data: xr.Dataset) -> Message:
    x = (data[str(setting.along)].values / setting.unit).tolist()
    lines = {}
    for trait in setting.point.traits:
        summary = mean_interval(data[trait])
        summary = summary.fillna(summary["mean"]).clip(0, 1)  # one replicate has no interval
        lines[trait] = {"x": x} | {str(part): y.values.tolist() for part, y in summary.items()}
    return {"kind": "curve", "lines": lines, "replicates": data.sizes["replicate"]}
