"""The donation game with death–birth updating, as in Ohtsuki and others (2006)."""


def donation(me, neighbours, benefit_to_cost=8.0, cost=0.125):
    """A cooperator pays the cost for each neighbour, who gets the benefit."""
    return cost * (benefit_to_cost * neighbours.cooperator.sum() - me.cooperator * me.degree)


def by_fitness(me, neighbours, intensity=0.01):
    """Copy a neighbour with a chance that is proportional to its fitness."""
    fitness = 1 - intensity + intensity * neighbours.payoff
    return fitness / fitness.sum()
