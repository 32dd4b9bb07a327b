"""Public goods with the four strategies of Helbing, Szolnoki, Perc and Szabó (2010).

Cooperators and moralists contribute. Moralists and immoralists punish those who do not. Each agent
plays in its own group and in the group of each neighbour, so three measures describe the groups.
"""


def pot(me, neighbours, synergy=3.5):
    """Return what each member gets from the group around this agent."""
    contributors = me.cooperator + me.moralist + (neighbours.cooperator + neighbours.moralist).sum()
    return synergy * contributors / (me.degree + 1)


def punishers(me, neighbours):
    """Count the punishers in the group around this agent."""
    return me.moralist + me.immoralist + neighbours.moralist.sum() + neighbours.immoralist.sum()


def free_riders(me, neighbours):
    """Count the members of the group around this agent who do not contribute."""
    return me.defector + me.immoralist + neighbours.defector.sum() + neighbours.immoralist.sum()


def with_punishment(me, neighbours, fine=0.4, punishing_cost=0.4):
    """Collect from every group, and pay for contributing, for being punished and for punishing.

    In a group, the full fine is due if all other members punish, and the full cost if all others
    ride free. An immoralist does not punish itself.
    """
    rides_free, punishes = me.defector + me.immoralist, me.moralist + me.immoralist

    # Add up the shares of the other members who punish and who ride free, over all groups.
    punished = (me.punishers - punishes) / max(me.degree, 1)
    punished += ((neighbours.punishers - punishes) / neighbours.degree).sum()
    punishing = (me.free_riders - rides_free) / max(me.degree, 1)
    punishing += ((neighbours.free_riders - rides_free) / neighbours.degree).sum()

    earned = me.pot + neighbours.pot.sum() - (1 - rides_free) * (me.degree + 1)
    return earned - rides_free * fine * punished - punishes * punishing_cost * punishing
