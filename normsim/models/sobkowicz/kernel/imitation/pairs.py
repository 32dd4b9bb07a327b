"""What every imitation rule decides: which learners copy which teachers in this generation."""

from typing import NamedTuple

import numpy as np

from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.models.sobkowicz.kernel.traits import traits_of


class Pairs(NamedTuple):
    """Learner i copies teacher i."""

    learners: np.ndarray
    teachers: np.ndarray
    traits: np.ndarray  # of each teacher, as they were before anybody changed

    @classmethod
    def empty(cls, rules: Rules) -> "Pairs":
        room = int(rules.replaced) + 2
        return cls(np.zeros(room, np.uint32), np.zeros(room, np.uint32), np.zeros((room, 3)))


@step
def note_traits(society: Society, pairs: Pairs, count: int) -> int:
    """Note each teacher's traits, drop the pairs that would change nothing, and count the rest.

    This must happen before anybody changes, because a teacher may be a learner too.
    """
    kept = np.uint64(0)
    for pair in range(count):  # without branches, which would be mispredicted
        learner = pairs.learners[pair]
        old, new = traits_of(society, learner), traits_of(society, pairs.teachers[pair])
        pairs.learners[kept] = learner
        pairs.traits[kept, 0], pairs.traits[kept, 1], pairs.traits[kept, 2] = new
        kept += np.uint64((old[0] != new[0]) | (old[1] != new[1]) | (old[2] != new[2]))
    return int(np.int64(kept))
