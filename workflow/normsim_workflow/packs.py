"""Points packed into cluster jobs. A pack lists its points in a file that its job reads."""

import json
from functools import cache
from pathlib import Path

from normsim.errors import InputError
from normsim.fingerprint import digest
from normsim.models import MODELS
from normsim.parameters import Point
from normsim.results.files import write_bytes
from normsim.results.points import point_path

LISTS = Path(".snakemake/normsim/packs")


class Packer:
    def __init__(self, points_per_job: int) -> None:
        self.points_per_job = points_per_job
        self.pack_of: dict[str, str] = {}  # so that a point that experiments share runs once

    def packs_for(self, points: dict[str, Point]) -> list[str]:
        """The outputs of the jobs that will simulate the missing ones among these points."""
        missing = [key for key in points if not Path(point_path(key)).exists()]
        new = [key for key in missing if key not in self.pack_of]
        count = -(-len(new) // self.points_per_job)
        for keys in (new[first::count] for first in range(count)):  # dealt, for even loads
            pack = digest(keys)
            listed = {key: [points[key].model, points[key].as_texts()] for key in keys}
            write_bytes(LISTS / f"{pack}.json", json.dumps(listed).encode())
            self.pack_of |= dict.fromkeys(keys, pack)
        packs = dict.fromkeys(self.pack_of[key] for key in missing)
        return [f"results/packs/{pack}.done" for pack in packs]


@cache
def read_pack(pack: str) -> list[Point]:
    listed = json.loads((LISTS / f"{pack}.json").read_bytes())
    points = [MODELS[model].of(values) for model, values in listed.values()]
    if [point.key for point in points] != list(listed):
        raise InputError("The engine or a network file changed while this job waited. Start again.")
    return points
