"""From counts of acts to payoffs."""

from normsim.engine.jit import step
from normsim.models.axelrod.kernel.state import Game, Rules

# As a share of the largest gains plus losses of an agent. It covers the rounding in a payoff, and
# in the mean and σ of 10⁴ of them.
TIE = 1e-12


@step
def settle(rules: Rules, game: Game) -> float:
    """Fill in the payoffs. Returns the distance within which two of them count as equal."""
    turnover = 0.0
    for agent in range(rules.agents):
        # A defector is spared the harm of its own defections.
        gains = (rules.temptation + rules.harm) * game.defections[agent]
        losses = (
            rules.penalty * game.punished[agent]
            + rules.enforcement_cost * game.punishing[agent]
            + rules.meta_penalty * game.meta_punished[agent]
            + rules.meta_enforcement_cost * game.meta_punishing[agent]
        )
        game.payoff[agent] = gains - losses
        turnover = max(turnover, gains + losses)
    return TIE * turnover


@step
def mean_payoff(rules: Rules, game: Game) -> float:
    total = 0.0
    defections = 0
    for agent in range(rules.agents):
        total += game.payoff[agent]
        defections += game.defections[agent]
    return total / rules.agents - rules.harm * defections
