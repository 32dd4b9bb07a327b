"""Rules of your own go into plain functions, as here. A config names one as FILE:NAME."""


def added_fines(me, neighbours, treasure, penalty, enforcement_cost):
    """Every watcher fines, where in the paper a norm breaker is fined at most once."""
    gain = treasure - penalty * neighbours.vengefulness.sum()
    return me.boldness * gain - enforcement_cost * me.vengefulness
