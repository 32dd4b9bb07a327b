"""The rounds of one generation: who defects, who punishes, and who punishes those who do not.

Every punishment costs two agents at once, so totals drawn per agent would lose the covariance of
their payoffs. Instead each act that can happen is one draw, in loops without branches, and acts
that cannot happen are not drawn at all.
"""

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import bits, uniform
from normsim.models.axelrod.kernel.genome import BOLDNESS, TOP, VENGEFULNESS, level, meta_level
from normsim.models.axelrod.kernel.rows import uniform_at
from normsim.models.axelrod.kernel.state import Game, Rules


@step
def prepare(rules: Rules, genomes: np.ndarray, game: Game) -> int:
    """Clear the counts and read the genomes. Returns the number of watchers."""
    watchers = 0
    for agent in range(rules.agents):
        game.defections[agent] = game.punished[agent] = game.punishing[agent] = 0
        game.meta_punished[agent] = game.meta_punishing[agent] = 0
        game.vengefulness[agent] = level(genomes[agent], VENGEFULNESS) / TOP
        game.meta_vengefulness[agent] = meta_level(rules, genomes[agent]) / TOP
        game.watchers[watchers] = agent
        watchers += game.meta_vengefulness[agent] > 0.0
    return watchers


@step
def punish(rules: Rules, game: Game, defector: int, seen: float, rng: np.ndarray) -> None:
    """One number decides for each other agent: below S·v it punishes, from there to S it shirks."""
    start, punishments = bits(rng), 0
    for agent in range(rules.agents):
        number = uniform_at(start, agent)
        punishes = (number < seen * game.vengefulness[agent]) & (agent != defector)
        game.shirked[agent] = (number < seen) & (agent != defector) & (not punishes)
        game.punishing[agent] += punishes
        punishments += punishes
    game.punished[defector] += punishments


@step
def list_shirkers(rules: Rules, game: Game) -> int:
    shirkers = 0
    for agent in range(rules.agents):
        game.shirkers[np.uint64(shirkers)] = agent
        game.caught[agent] = 0
        shirkers += game.shirked[agent]
    return shirkers


@step
def watch(game: Game, watcher: int, shirkers: int, seen: float, rng: np.ndarray) -> None:
    """The watcher sees and punishes each other shirker with chance S·v′, whatever it did itself."""
    start, chance, punishments = bits(rng), seen * game.meta_vengefulness[watcher], 0
    for place in range(shirkers):
        punishes = (uniform_at(start, place) < chance) & (game.shirkers[place] != watcher)
        game.caught[place] += punishes
        punishments += punishes
    game.meta_punishing[watcher] += punishments


@step
def meta_punish(
    rules: Rules, game: Game, defector: int, watchers: int, seen: float, rng: np.ndarray
) -> None:
    shirkers = list_shirkers(rules, game)
    if shirkers > 0:
        for place in range(watchers):
            if game.watchers[place] != defector:
                watch(game, game.watchers[place], shirkers, seen, rng)
        for place in range(shirkers):
            game.meta_punished[np.uint64(game.shirkers[place])] += game.caught[place]


@step
def play(rules: Rules, genomes: np.ndarray, game: Game, rng: np.ndarray, stop: np.ndarray) -> None:
    """Count a generation's acts. Nobody remembers a round, so their order does not matter."""
    watchers = prepare(rules, genomes, game)
    for agent in range(rules.agents):
        boldness = level(genomes[agent], BOLDNESS) / TOP
        for _ in range(rules.rounds if boldness > 0.0 else 0):
            seen = uniform(rng)
            if seen < boldness:
                if stop[0]:  # a generation of thousands of agents takes many seconds
                    return
                game.defections[agent] += 1
                punish(rules, game, agent, seen, rng)
                if watchers > 0:
                    meta_punish(rules, game, agent, watchers, seen, rng)
