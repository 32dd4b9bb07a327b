"""What a synchronous generation decides: which learners copy which teachers."""

from typing import NamedTuple

import numpy as np

from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.profiles import Profile, profile_of
from normsim.models.sobkowicz.kernel.state import Rules, Society


class Pairs(NamedTuple):
    """Learner i copies teacher i."""

    learners: np.ndarray
    teachers: np.ndarray
    profiles: np.ndarray  # of each teacher, as they were before anybody changed

    @classmethod
    def empty(cls, rules: Rules) -> "Pairs":
        room = 0 if rules.asynchronous else int(rules.replaced) + 2
        return cls(np.zeros(room, np.uint32), np.zeros(room, np.uint32), np.zeros((room, 4)))


@step
def note_profiles(society: Society, pairs: Pairs, count: int) -> int:
    """Note each teacher's profile, drop the pairs that would change nothing, and count the rest.

    This must happen before anybody changes, because a teacher may be a learner too.
    """
    kept = np.uint64(0)
    for pair in range(count):  # without branches, which would be mispredicted
        learner, noted = pairs.learners[pair], pairs.profiles
        old, new = profile_of(society, learner), profile_of(society, pairs.teachers[pair])
        pairs.learners[kept] = learner
        noted[kept, 0], noted[kept, 1], noted[kept, 2], noted[kept, 3] = new
        differs = (old[0] != new[0]) | (old[1] != new[1]) | (old[2] != new[2]) | (old[3] != new[3])
        kept += np.uint64(differs)
    return int(np.int64(kept))


@step
def noted_profile(pairs: Pairs, pair: int) -> Profile:
    noted = pairs.profiles
    return noted[pair, 0], noted[pair, 1], noted[pair, 2], int(noted[pair, 3])
