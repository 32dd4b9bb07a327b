"""The metanorms game as a user would write it, in two styles."""

from typing import Any

import numpy as np


def with_a_loop(
    me: Any,
    neighbours: Any,
    treasure: float,
    penalty: float,
    enforcement_cost: float,
    meta_penalty: float,
    meta_enforcement_cost: float,
) -> float:
    escape = meta_escape = 1.0
    for j in range(len(neighbours.vengefulness)):
        escape *= 1 - neighbours.vengefulness[j]
        meta_escape *= 1 - neighbours.meta_vengefulness[j] * (1 - me.vengefulness)
    costs = enforcement_cost * me.vengefulness + meta_enforcement_cost * me.meta_vengefulness
    return (
        me.boldness * (treasure - penalty * (1 - escape)) - costs - meta_penalty * (1 - meta_escape)
    )


def with_arrays(
    me: Any,
    neighbours: Any,
    treasure: float,
    penalty: float,
    enforcement_cost: float,
    meta_penalty: float,
    meta_enforcement_cost: float,
) -> float:
    escape = np.prod(1 - neighbours.vengefulness)
    meta_escape = np.prod(1 - neighbours.meta_vengefulness * (1 - me.vengefulness))
    costs = enforcement_cost * me.vengefulness + meta_enforcement_cost * me.meta_vengefulness
    return (
        me.boldness * (treasure - penalty * (1 - escape)) - costs - meta_penalty * (1 - meta_escape)
    )
