"""What every rule of imitation decides: who copies whom in this generation."""

from typing import NamedTuple

import numpy as np

from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.models.sobkowicz.kernel.traits import traits_of


class Pairs(NamedTuple):
    copiers: np.ndarray
    models: np.ndarray
    traits: np.ndarray  # the models', a row each

    @classmethod
    def empty(cls, rules: Rules) -> "Pairs":
        room = int(rules.replaced) + 2
        return cls(np.zeros(room, np.uint32), np.zeros(room, np.uint32), np.zeros((room, 3)))


@step
def note_traits(society: Society, pairs: Pairs, count: int) -> int:
    """Before anybody changes, as a model may be a copier too. Keeps the pairs that differ."""
    kept = np.uint64(0)
    for pair in range(count):  # without branches, which would be mispredicted
        copier = pairs.copiers[pair]
        old, new = traits_of(society, copier), traits_of(society, pairs.models[pair])
        pairs.copiers[kept] = copier
        pairs.traits[kept, 0], pairs.traits[kept, 1], pairs.traits[kept, 2] = new
        kept += np.uint64((old[0] != new[0]) | (old[1] != new[1]) | (old[2] != new[2]))
    return int(np.int64(kept))
