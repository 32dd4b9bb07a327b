"""The generation loop."""

import numpy as np

from normsim.engine.control import Control
from normsim.engine.jit import Kernel
from normsim.models.axelrod.kernel.genome import mean_trait, mutate, populate
from normsim.models.axelrod.kernel.payoff import mean_payoff, settle
from normsim.models.axelrod.kernel.play import play
from normsim.models.axelrod.kernel.selection import select
from normsim.models.axelrod.kernel.state import Brood, Game, Records, Rules
from normsim.models.axelrod.parameters import AxelrodParameters


def evolve_batch(
    rules: Rules,
    genomes: np.ndarray,
    game: Game,
    brood: Brood,
    streams: np.ndarray,
    records: Records,
    control: Control,
) -> None:
    """Many replicates in one call, since each return to Python waits for the GIL."""
    for row in range(len(streams)):
        rng, samples = streams[row], 0
        populate(rules, genomes, rng)
        for generation in range(rules.generations + 1):
            if generation > 0:
                play(rules, genomes, game, rng, control.stop)
                if control.stop[0]:
                    return
                select(rules, genomes, game.payoff, settle(rules, game), brood, rng)
                mutate(rules, genomes, rng)  # after resizing, so that copies mutate on their own
                control.done[0] += 1
            if generation == records.sample_at[samples]:
                for trait in range(rules.traits):
                    records.trajectories[trait, row, samples] = mean_trait(genomes, trait)
                records.payoff[row, samples] = mean_payoff(rules, game)
                samples += 1


kernel = Kernel(evolve_batch, AxelrodParameters)
