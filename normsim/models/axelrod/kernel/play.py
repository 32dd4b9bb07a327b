"""Plays one generation: who defects, who punishes, and who punishes those who do not.

A shirker is an agent who saw a defection and did not punish it. A watcher is an agent with v′ > 0,
who may punish shirkers. `visibility` is Axelrod's S, the chance that a defection is seen.

Each possible act gets its own random number. Sampling a total for each agent would be wrong: a
punishment costs two agents at once, so their payoffs are correlated. For speed, the inner loops
have no branches, and acts that cannot happen get no random number.
"""

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import bits, uniform
from normsim.models.axelrod.kernel.genome import (
    BOLDNESS,
    MAX_LEVEL,
    VENGEFULNESS,
    level,
    meta_level,
)
from normsim.models.axelrod.kernel.parallel_random import uniform_at
from normsim.models.axelrod.kernel.state import Game, Rules


@step
def start_generation(rules: Rules, genomes: np.ndarray, game: Game) -> int:
    """Reset the counts, decode v and v′, and list the watchers. Return their number."""
    watchers = 0
    for agent in range(rules.agents):
        game.defections[agent] = game.punished[agent] = game.punishing[agent] = 0
        game.meta_punished[agent] = game.meta_punishing[agent] = 0
        game.vengefulness[agent] = level(genomes[agent], VENGEFULNESS) / MAX_LEVEL
        game.meta_vengefulness[agent] = meta_level(rules, genomes[agent]) / MAX_LEVEL
        game.watchers[watchers] = agent
        watchers += game.meta_vengefulness[agent] > 0.0
    return watchers


@step
def punish(rules: Rules, game: Game, defector: int, visibility: float, rng: np.ndarray) -> None:
    """Let every other agent react to one defection, and mark the shirkers.

    One random number decides for each agent. Below S·v the agent punishes, from there to S it
    shirks, and above S it has seen nothing.
    """
    start, punishments = bits(rng), 0
    for agent in range(rules.agents):
        number = uniform_at(start, agent)
        punishes = (number < visibility * game.vengefulness[agent]) & (agent != defector)
        game.shirked[agent] = (number < visibility) & (agent != defector) & (not punishes)
        game.punishing[agent] += punishes
        punishments += punishes
    game.punished[defector] += punishments


@step
def list_shirkers(rules: Rules, game: Game) -> int:
    """List the shirkers of the current defection in `game.shirkers`, and return their number."""
    shirkers = 0
    for agent in range(rules.agents):
        game.shirkers[np.uint64(shirkers)] = agent
        game.caught[agent] = 0
        shirkers += game.shirked[agent]
    return shirkers


@step
def punish_shirkers(
    game: Game, watcher: int, shirkers: int, visibility: float, rng: np.ndarray
) -> None:
    """Let one watcher punish each shirker other than itself, with the chance S·v′.

    The watcher does so even if it has shirked too.
    """
    start, chance, punishments = bits(rng), visibility * game.meta_vengefulness[watcher], 0
    for place in range(shirkers):
        punishes = (uniform_at(start, place) < chance) & (game.shirkers[place] != watcher)
        game.caught[place] += punishes
        punishments += punishes
    game.meta_punishing[watcher] += punishments


@step
def meta_punish(
    rules: Rules, game: Game, defector: int, watchers: int, visibility: float, rng: np.ndarray
) -> None:
    """Let every watcher except the defector punish the shirkers of one defection."""
    shirkers = list_shirkers(rules, game)
    if shirkers > 0:
        for place in range(watchers):
            if game.watchers[place] != defector:
                punish_shirkers(game, game.watchers[place], shirkers, visibility, rng)
        for place in range(shirkers):
            game.meta_punished[np.uint64(game.shirkers[place])] += game.caught[place]


@step
def play(rules: Rules, genomes: np.ndarray, game: Game, rng: np.ndarray, stop: np.ndarray) -> None:
    """Play all rounds of one generation, and count each agent's acts in `game`.

    Agents do not remember earlier rounds, so the order does not matter, and each agent plays all
    its rounds in a row. The function returns early if `stop` is set.
    """
    watchers = start_generation(rules, genomes, game)
    for agent in range(rules.agents):
        boldness = level(genomes[agent], BOLDNESS) / MAX_LEVEL
        for _ in range(rules.rounds if boldness > 0.0 else 0):
            visibility = uniform(rng)
            if visibility < boldness:
                if stop[0]:  # checked here, as one generation can take many seconds
                    return
                game.defections[agent] += 1
                punish(rules, game, agent, visibility, rng)
                if watchers > 0:
                    meta_punish(rules, game, agent, watchers, visibility, rng)
