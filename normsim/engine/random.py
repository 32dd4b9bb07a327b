"""Random streams: where they come from, and how compiled code draws from them."""

import hashlib
import json

import numpy as np

from normsim.engine.jit import step
from normsim.parameters.point import Point


def stream(*identity: object) -> np.ndarray:
    """The state of a generator that depends on `identity` and on nothing else."""
    return np.frombuffer(hashlib.sha256(json.dumps(identity).encode()).digest(), "<u8").copy()


def replicate_streams(point: Point, replicates: range) -> np.ndarray:
    """One generator state per replicate, from the seed, the point's values and the index.

    The run's length is left out, so a longer run continues a shorter one.
    """
    values = json.dumps(point.stream_values())
    return np.array([stream(point.model, values, replicate) for replicate in replicates])


@step
def bits(rng: np.ndarray) -> np.uint64:
    """64 random bits from Doty-Humphrey's SFC64, which NumPy also has but cannot inline."""
    a, b, c, counter = rng[0], rng[1], rng[2], rng[3]
    result = a + b + counter
    rng[0] = b ^ (b >> np.uint64(11))
    rng[1] = c + (c << np.uint64(3))
    rng[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
    rng[3] = counter + np.uint64(1)
    return result


@step
def uniform(rng: np.ndarray) -> float:
    """A number in [0, 1)."""
    return float(np.int64(bits(rng) >> np.uint64(11))) * 2.0**-53


@step
def below(rng: np.ndarray, limit: int) -> int:
    """A whole number from 0 to limit − 1."""
    return int(uniform(rng) * limit)


@step
def pick_next(rng: np.ndarray, pool: np.ndarray, drawn: int, size: int) -> int:
    """Draw without replacement: move a random one of pool[drawn:size] to pool[drawn]."""
    other = drawn + below(rng, size - drawn)
    pool[drawn], pool[other] = pool[other], pool[drawn]
    return pool[drawn]
