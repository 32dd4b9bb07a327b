"""Runs the generation loop: the agents play, the better paid breed, and the offspring mutate."""

import numpy as np

from normsim.engine.control import Control
from normsim.engine.jit import Kernel
from normsim.models.axelrod.kernel.genome import mean_trait, mutate, randomise_genomes
from normsim.models.axelrod.kernel.payoff import compute_payoffs, mean_payoff
from normsim.models.axelrod.kernel.play import play
from normsim.models.axelrod.kernel.selection import select
from normsim.models.axelrod.kernel.state import Game, Records, Rules, SelectionBuffers
from normsim.models.axelrod.parameters import AxelrodParameters


def evolve_batch(
    rules: Rules,
    genomes: np.ndarray,
    game: Game,
    buffers: SelectionBuffers,
    streams: np.ndarray,
    records: Records,
    control: Control,
) -> None:
    """Run one replicate for each random stream, and write its population means to `records`.

    One call runs many replicates, because each return to Python has to wait for the GIL. They reuse
    `genomes`, `game` and `buffers`.
    """
    for row in range(len(streams)):
        rng, samples = streams[row], 0
        randomise_genomes(rules, genomes, rng)
        for generation in range(rules.generations + 1):
            if generation > 0:
                play(rules, genomes, game, rng, control.stop)
                if control.stop[0]:
                    return
                select(rules, genomes, game.payoff, compute_payoffs(rules, game), buffers, rng)
                # Mutate after selection, so that two copies of a parent mutate independently.
                mutate(rules, genomes, rng)
                control.done[0] += 1
            if generation == records.sample_at[samples]:
                for trait in range(rules.traits):
                    records.trajectories[trait, row, samples] = mean_trait(genomes, trait)
                records.payoff[row, samples] = mean_payoff(rules, game)
                samples += 1


kernel = Kernel(evolve_batch, AxelrodParameters)
