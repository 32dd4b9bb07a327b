"""A network in the form that the kernel reads."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array


class Network(NamedTuple):
    """The neighbours of agent i are neighbours[offsets[i] : offsets[i + 1]], in rising order."""

    offsets: np.ndarray
    neighbours: np.ndarray  # unsigned, which spares compiled code the check for negative indices

    @classmethod
    def from_links(cls, agents: int, links: np.ndarray) -> "Network":
        """`links` has one row per undirected link."""
        first, second = links.astype(np.int32).T
        ends = np.concatenate([first, second]), np.concatenate([second, first])
        matrix = coo_array((np.ones(2 * len(links), bool), ends), shape=(agents, agents)).tocsr()
        return cls(matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32))

    @classmethod
    def stack(cls, networks: list["Network"]) -> "Network":
        """Networks of one size as the rows of two tables."""
        if len(networks) == 1:  # a large network is not copied
            return cls(*(part[np.newaxis] for part in networks[0]))
        return cls(*(np.stack(parts) for parts in zip(*networks, strict=True)))

    @property
    def links(self) -> np.ndarray:
        """One row per link, in rising order."""
        degrees = np.diff(self.offsets).astype(np.int64)
        ends = np.column_stack([np.repeat(np.arange(len(degrees)), degrees), self.neighbours])
        return ends[ends[:, 0] < ends[:, 1]]

    @property
    def nbytes(self) -> int:
        return self.offsets.nbytes + self.neighbours.nbytes
