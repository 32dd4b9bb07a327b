"""The built-in payoffs of one agent, shared by the complete graph and all other networks."""

from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.periods import PayoffParameters

NO_VIGILANCE = 1e-12  # below this a sum of v is rounding left by a running total, not an enforcer


@step
def fine(parameters: PayoffParameters, escape: float) -> float:
    """Return the expected fine per unit of boldness. `escape` is the chance to go unpunished."""
    return parameters.penalty * (1.0 - escape)


@step
def costs(parameters: PayoffParameters, v: float, meta_v: float, meta_escape: float) -> float:
    """Return what an agent pays whatever its boldness. Without metanorms, P′ and E′ are 0."""
    watching = parameters.enforcement_cost * v + parameters.meta_enforcement_cost * meta_v
    return watching + parameters.meta_penalty * (1.0 - meta_escape)


@step
def bounty_share(fine: float, vigilance: float) -> float:
    """Divide a fine by the vigilance, which is the sum of v around the agent who pays it."""
    return fine / vigilance if vigilance > NO_VIGILANCE else 0.0


@step
def rounded(parameters: PayoffParameters, payoff: float) -> float:
    """Round to about 12 digits of the largest payoff parameter.

    Payoffs that are equal on paper must tie. Unrounded, the order of a sum would rank them.
    Adding a large number and taking it away again rounds without a division.
    """
    return (payoff + parameters.rounder) - parameters.rounder
