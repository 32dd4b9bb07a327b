"""Reads, creates and mutates genomes.

An agent's genome is one integer. It has three bits for boldness b, three for vengefulness v and, if
meta-vengefulness v′ evolves independently, three for that. The bits are plain binary.
"""

import math

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import below, uniform
from normsim.models.axelrod.kernel.state import Rules

BOLDNESS, VENGEFULNESS = 0, 1
BITS = 3
MAX_LEVEL = 2**BITS - 1  # the value of a trait is its level / MAX_LEVEL


@step
def level(genome: int, trait: int) -> int:
    """Return the level of one trait in a genome, from 0 to 7."""
    return (genome >> (BITS * trait)) & MAX_LEVEL


@step
def meta_level(rules: Rules, genome: int) -> int:
    """Return the level of v′, or 0 in the game without metanorms.

    v′ is always the last trait of the genome. Where it is linked to v, that last trait is v itself.
    """
    return level(genome, rules.traits - 1) if rules.metanorms else 0


@step
def mean_trait(genomes: np.ndarray, trait: int) -> float:
    """Return the population's mean of one trait, from 0 to 1.

    The levels are added as integers and divided once. So a mean that is exactly 2/7, the bound of
    an established norm, is not pushed past it by rounding.
    """
    total = 0
    for genome in genomes:
        total += level(genome, trait)
    return total / (MAX_LEVEL * len(genomes))


@step
def randomise_genomes(rules: Rules, genomes: np.ndarray, rng: np.ndarray) -> None:
    """Give every agent a genome in which each bit is random."""
    for agent in range(rules.agents):
        genomes[agent] = below(rng, 1 << (BITS * rules.traits))


@step
def mutate(rules: Rules, genomes: np.ndarray, rng: np.ndarray) -> None:
    """Flip each bit of each genome with the chance `mutation_rate`.

    Flips are rare, so this does not test every bit. It treats all genomes as one string of bits,
    and jumps from one flip to the next by a geometrically distributed gap.
    """
    if rules.mutation_rate == 0.0:
        return
    length, log_stays = BITS * rules.traits, math.log1p(-rules.mutation_rate)
    position = 0
    while True:
        gap = math.log(1.0 - uniform(rng)) / log_stays
        # Compare the gap while it is a float, as it may be too large for an integer.
        if gap >= rules.agents * length - position:
            return
        position += int(gap)
        genomes[position // length] ^= 1 << (position % length)
        position += 1
