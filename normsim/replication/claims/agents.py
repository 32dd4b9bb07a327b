"""Measures single agents: who is best paid, and whether norm breakers sit together."""

from collections.abc import Iterable

import xarray as xr

HIGH = 0.5  # A trait of at least this is high. An agent with high boldness is a norm breaker.


def bold_and_vengeful_among_best_paid(data: xr.Dataset) -> xr.DataArray:
    """Return the share of the best paid agents whose b and v are both high.

    The best paid are the top 1%, whom others copy, and all who tie with them.
    """
    best = data.agent_payoff >= data.agent_payoff.quantile(
        0.99, "agent", method="higher"
    ).drop_vars("quantile")
    both = (data.agent_boldness >= HIGH) & (data.agent_vengefulness >= HIGH)
    return (best & both).sum("agent") / best.sum("agent")


def breaker_share_at(breakers: xr.DataArray, distances: Iterable[int]) -> xr.DataArray:
    """Return the share of norm breakers among the agents at each ring distance from a breaker."""
    pairs = [(breakers & breakers.roll(agent=d)).sum("agent") for d in distances]
    return xr.concat(pairs, "distance") / breakers.sum("agent").clip(min=1)


def breaker_share_by_chance(breakers: xr.DataArray) -> xr.DataArray:
    """Return what `breaker_share_at` would give if the agents were placed at random.

    This is the exact mean over all shuffles, so nothing has to be shuffled.
    """
    return (breakers.sum("agent") - 1).clip(min=0) / (breakers.sizes["agent"] - 1)
