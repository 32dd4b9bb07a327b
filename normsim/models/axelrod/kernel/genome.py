"""An agent is one integer: three bits each for b, v and, if it is free, v′, in plain binary."""

import math

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import below, uniform
from normsim.models.axelrod.kernel.state import Rules

BOLDNESS, VENGEFULNESS = 0, 1
BITS = 3
TOP = 2**BITS - 1  # a trait is level / TOP


@step
def level(genome: int, trait: int) -> int:
    return (genome >> (BITS * trait)) & TOP


@step
def meta_level(rules: Rules, genome: int) -> int:
    """v′ is the last trait, which is v itself where the two are linked."""
    return level(genome, rules.traits - 1) if rules.metanorms else 0


@step
def mean_trait(genomes: np.ndarray, trait: int) -> float:
    """Rounded only once, so that a mean of 2/7 on paper is 2/7."""
    total = 0
    for genome in genomes:
        total += level(genome, trait)
    return total / (TOP * len(genomes))


@step
def populate(rules: Rules, genomes: np.ndarray, rng: np.ndarray) -> None:
    for agent in range(rules.agents):
        genomes[agent] = below(rng, 1 << (BITS * rules.traits))


@step
def mutate(rules: Rules, genomes: np.ndarray, rng: np.ndarray) -> None:
    """Flip each bit with the same chance, by drawing the geometric gaps between flips."""
    if rules.mutation_rate == 0.0:
        return
    length, log_stays = BITS * rules.traits, math.log1p(-rules.mutation_rate)
    position = 0
    while True:
        gap = math.log(1.0 - uniform(rng)) / log_stays
        if gap >= rules.agents * length - position:  # as a float: it may not fit an integer
            return
        position += int(gap)
        genomes[position // length] ^= 1 << (position % length)
        position += 1
