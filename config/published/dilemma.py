"""The spatial prisoner's dilemma of Nowak and May (1992)."""


def dilemma(me, neighbours, temptation=1.85):
    """Meet each neighbour and oneself. A cooperator is worth 1, or the temptation to a defector."""
    cooperators = me.cooperator + neighbours.cooperator.sum()
    return cooperators * (temptation if me.defector else 1.0)
