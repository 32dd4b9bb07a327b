"""Measures on single agents: who is best paid, and whether norm breakers sit together."""

from collections.abc import Iterable

import xarray as xr

HIGH = 0.5  # a trait from here on is high; an agent with high boldness is a norm breaker


def bold_and_vengeful_among_best_paid(data: xr.Dataset) -> xr.DataArray:
    """The best paid are the 1% whom others copy, and all who tie with them."""
    best = data.agent_payoff >= data.agent_payoff.quantile(
        0.99, "agent", method="higher"
    ).drop_vars("quantile")
    both = (data.agent_boldness >= HIGH) & (data.agent_vengefulness >= HIGH)
    return (best & both).sum("agent") / best.sum("agent")


def breakers_at(breakers: xr.DataArray, distances: Iterable[int]) -> xr.DataArray:
    """The share of breakers among the agents at each distance from a breaker, along the ring."""
    pairs = [(breakers & breakers.roll(agent=d)).sum("agent") for d in distances]
    return xr.concat(pairs, "distance") / breakers.sum("agent").clip(min=1)


def shuffled(breakers: xr.DataArray) -> xr.DataArray:
    """The mean of `breakers_at` over all shuffles of the agents, which is known exactly."""
    return (breakers.sum("agent") - 1).clip(min=0) / (breakers.sizes["agent"] - 1)
