"""Turns the counts of defections and punishments into payoffs."""

from normsim.engine.jit import step
from normsim.models.axelrod.kernel.state import Game, Rules

# Payoffs count as equal if they differ by less than this share of the largest sum of an agent's
# gains and losses. That covers the rounding in one payoff, and in the mean and standard deviation
# of 10⁴ of them.
TIE_TOLERANCE = 1e-12


@step
def compute_payoffs(rules: Rules, game: Game) -> float:
    """Fill in `game.payoff`, and return the distance within which two payoffs count as equal.

    The harm of all defections together is left out. It is the same for everybody, so it cannot
    affect selection.
    """
    largest_total = 0.0
    for agent in range(rules.agents):
        # `mean_payoff` charges everybody for every defection. A defector does not suffer from
        # its own, so it gets that harm back here.
        gains = (rules.temptation + rules.harm) * game.defections[agent]
        losses = (
            rules.penalty * game.punished[agent]
            + rules.enforcement_cost * game.punishing[agent]
            + rules.meta_penalty * game.meta_punished[agent]
            + rules.meta_enforcement_cost * game.meta_punishing[agent]
        )
        game.payoff[agent] = gains - losses
        largest_total = max(largest_total, gains + losses)
    return TIE_TOLERANCE * largest_total


@step
def mean_payoff(rules: Rules, game: Game) -> float:
    """Return the population's mean payoff, including the harm that `game.payoff` leaves out."""
    total = 0.0
    defections = 0
    for agent in range(rules.agents):
        total += game.payoff[agent]
        defections += game.defections[agent]
    return total / rules.agents - rules.harm * defections
