"""Drawing and mutating the traits of one agent, as (b, v, v′)."""

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import below
from normsim.models.sobkowicz.kernel.state import (
    EXCLUSIVE,
    LINKED,
    METANORMS,
    REDRAW_ONE,
    STEP,
    Rules,
    Society,
)

Traits = tuple[float, float, float]


@step
def traits_of(society: Society, agent: int) -> Traits:
    return society.boldness[agent], society.vengefulness[agent], society.meta_vengefulness[agent]


@step
def level(rules: Rules, trait: float) -> int:
    return int(trait * rules.steps + 0.5)


@step
def coupled(rules: Rules, b: int, v: int, meta_v: int) -> Traits:
    """The traits at these levels, but for those that the coupling or the game decides."""
    if rules.coupling == EXCLUSIVE:
        v = rules.steps - b
    if rules.coupling == LINKED:
        meta_v = v
    if rules.game != METANORMS:
        meta_v = 0
    return b / rules.steps, v / rules.steps, meta_v / rules.steps


@step
def random_traits(rules: Rules, rng: np.ndarray) -> Traits:
    levels = rules.steps + 1
    return coupled(rules, below(rng, levels), below(rng, levels), below(rng, levels))


@step
def starting_traits(rules: Rules, rng: np.ndarray) -> Traits:
    if rules.random_start:
        return random_traits(rules, rng)
    return coupled(rules, rules.start[0], rules.start[1], rules.start[2])


@step
def free_trait(rules: Rules, rng: np.ndarray) -> int:
    """The index of a random one of the traits that can change on their own."""
    v_is_free = rules.coupling != EXCLUSIVE
    meta_v_is_free = rules.game == METANORMS and rules.coupling != LINKED
    index = below(rng, 1 + v_is_free + meta_v_is_free)
    return 2 if index == 1 and not v_is_free else index


@step
def stepped(rules: Rules, start: int, rng: np.ndarray) -> int:
    """One level down, none or one up; for continuous traits anything up to 0.1 either way."""
    reach = rules.steps // 10 if rules.continuous else 1
    return min(max(start - reach + below(rng, 2 * reach + 1), 0), rules.steps)


@step
def mutated(rules: Rules, traits: Traits, rng: np.ndarray) -> Traits:
    b, v, meta_v = level(rules, traits[0]), level(rules, traits[1]), level(rules, traits[2])
    if rules.mutation == STEP:
        b, v, meta_v = stepped(rules, b, rng), stepped(rules, v, rng), stepped(rules, meta_v, rng)
        return coupled(rules, b, v, meta_v)
    if rules.mutation == REDRAW_ONE:
        index, new = free_trait(rules, rng), below(rng, rules.steps + 1)
        return coupled(
            rules, new if index == 0 else b, new if index == 1 else v, new if index == 2 else meta_v
        )
    return random_traits(rules, rng)
