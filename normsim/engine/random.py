"""Random streams: where they come from, and how compiled code draws from them."""

import hashlib
import json

import numpy as np

from normsim.engine.jit import step
from normsim.parameters.point import Point


def stream(*identity: object) -> np.ndarray:
    """Return the state of a random generator that depends on `identity` and on nothing else."""
    return np.frombuffer(hashlib.sha256(json.dumps(identity).encode()).digest(), "<u8").copy()


def replicate_streams(point: Point, replicates: range) -> np.ndarray:
    """Return a generator's state for each replicate, made from the point's values and its index.

    The run's length is not among those values, so a longer run begins exactly as a shorter one.
    """
    values = json.dumps(point.stream_values())
    return np.array([stream(point.model, values, replicate) for replicate in replicates])


@step
def bits(rng: np.ndarray) -> np.uint64:
    """Return 64 random bits from Doty-Humphrey's SFC64. NumPy's own could not be inlined."""
    a, b, c, counter = rng[0], rng[1], rng[2], rng[3]
    result = a + b + counter
    rng[0] = b ^ (b >> np.uint64(11))
    rng[1] = c + (c << np.uint64(3))
    rng[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
    rng[3] = counter + np.uint64(1)
    return result


@step
def uniform(rng: np.ndarray) -> float:
    """Return a random number that is at least 0 and below 1."""
    return float(np.int64(bits(rng) >> np.uint64(11))) * 2.0**-53


@step
def below(rng: np.ndarray, limit: int) -> int:
    """Return a random whole number from 0 to limit − 1."""
    return int(uniform(rng) * limit)


@step
def pick_next(rng: np.ndarray, pool: np.ndarray, picked: int, size: int) -> int:
    """Pick a random member of pool[:size] that is not among the `picked` before it.

    Those stand at the front of the pool, and the new one is moved behind them.
    """
    other = picked + below(rng, size - picked)
    pool[picked], pool[other] = pool[other], pool[picked]
    return pool[picked]
