"""Public goods with punishers, as in Flores and others (2021). Each agent plays in one group."""


def own_group(me, neighbours, synergy=4.0, fine=0.1):
    """Share the pot of the group around this agent. Cooperators and punishers pay 1 into it.

    A punisher pays the fine for each neighbour who defects, and that neighbour pays it too.
    """
    pays = 1 - me.defector
    defectors = neighbours.defector.sum()
    share = synergy * (pays + me.degree - defectors) / (me.degree + 1)
    fines = me.punisher * defectors + me.defector * neighbours.punisher.sum()
    return share - pays - fine * fines
