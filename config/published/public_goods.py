"""The public goods game. Each agent plays in its own group and in the group of each neighbour."""


def pot(me, neighbours, synergy=4.0):
    """What each member gets from the group around this agent."""
    return synergy * (me.cooperator + neighbours.cooperator.sum()) / (me.degree + 1)


def public_goods(me, neighbours):
    """Collect from every group. A cooperator pays 1 into each."""
    return me.pot + neighbours.pot.sum() - me.cooperator * (me.degree + 1)
