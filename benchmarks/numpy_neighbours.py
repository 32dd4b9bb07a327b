"""Three ways to compute sums and chances over each agent's neighbours with NumPy.

They give the same numbers. Which is fastest depends on the degrees, the game and the quorum.
"""

import numpy as np
from scipy import sparse

from normsim.networks.graph import Network

# Stands in for a chance of 0 that is divided by, or whose logarithm is taken.
ALMOST_NEVER = 1e-30


class Neighbours:
    """Gathers all neighbours' values at once, with one index of shape (largest degree, N).

    Column i of `table` lists the neighbours of agent i. Shorter columns are padded with an extra
    agent, number N, who never acts. Agents are renumbered by falling degree, which puts all padding
    at the ends of the rows.
    """

    def __init__(self, network: Network) -> None:
        degrees = np.diff(network.offsets.astype(int))
        agents, order = len(degrees), np.argsort(-degrees, kind="stable")
        filled = np.arange(degrees.max()) < degrees[:, None]
        table = np.full(filled.shape, agents)
        table[filled] = np.argsort(order)[network.neighbours]
        self.table, self.degrees = np.ascontiguousarray(table[order].T), degrees[order]
        # These are reused, because allocating an array of the table's size is slow.
        self.padded, self.gathered = np.empty(agents + 1), np.empty(self.table.shape)

    def gather(self, values: np.ndarray, padding: float) -> np.ndarray:
        """Return the table filled with the neighbours' values. The next call overwrites it."""
        self.padded[:-1], self.padded[-1] = values, padding
        # In the default mode, `take` checks each index and writes to a copy first.
        return self.padded.take(self.table, out=self.gathered, mode="clip")

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Return the sum of each agent's neighbours' values."""
        return self.gather(values, 0).sum(axis=0)

    def tail(self, quorum: int, chance: np.ndarray, scale: np.ndarray | None = None) -> np.ndarray:
        """Return, for each agent, the chance that at least `quorum` of its neighbours act.

        Neighbour j acts on agent i with the chance `chance[j] * scale[i]`.
        """
        if scale is None:
            refrains = self.gather(np.maximum(1 - chance, ALMOST_NEVER), 1)
        else:
            refrains = self.gather(chance, 0)
            refrains *= scale
            np.subtract(1, refrains, out=refrains)
            if quorum > 1:
                refrains += ALMOST_NEVER
        nobody = refrains.prod(axis=0)
        if quorum == 1:
            return 1 - nobody
        # The chance that exactly k act is `nobody` times the sum of all products of k odds.
        odds = np.reciprocal(refrains, out=refrains)
        odds -= 1
        if quorum == 2:
            return 1 - nobody * (1 + odds.sum(axis=0))
        sums = list(np.zeros((quorum - 1, len(nobody))))
        for row in odds:
            for k in range(quorum - 2, 0, -1):
                sums[k] += row * sums[k - 1]
            sums[0] += row
        return 1 - nobody * sum(sums, 1)


class RowByRow(Neighbours):
    """Gathers one row of the table at a time, which skips the padding and stays in the cache."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.rows = [row[row < len(row)] for row in self.table]

    def sum(self, values: np.ndarray) -> np.ndarray:
        total = np.zeros(len(values))
        for row in self.rows:
            total[: len(row)] += values.take(row, mode="clip")
        return total

    def tail(self, quorum: int, chance: np.ndarray, scale: np.ndarray | None = None) -> np.ndarray:
        exactly = np.zeros((quorum, len(chance)))  # row k is the chance that k have acted so far
        exactly[0] = 1
        for row in self.rows:
            acts, so_far = chance.take(row, mode="clip"), exactly[:, : len(row)]
            if scale is not None:
                acts *= scale[: len(row)]
            one_more = so_far * acts
            so_far -= one_more
            if quorum > 1:
                so_far[1:] += one_more[:-1]
        return 1 - exactly.sum(axis=0)


class SparseMatrix(Neighbours):
    """Works on a sparse adjacency matrix, which has no padding however much the degrees differ.

    Quorums above 1 fall back on the table.
    """

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        agents, offsets = len(self.degrees), np.append(0, self.degrees.cumsum())
        self.links = self.table.T[agents > self.table.T]
        self.starts = offsets[: np.count_nonzero(self.degrees)]  # isolated agents come last
        parts = np.ones(len(self.links)), self.links.astype(np.int32), offsets.astype(np.int32)
        self.matrix = sparse.csr_array(parts, (agents, agents))

    def sum(self, values: np.ndarray) -> np.ndarray:
        return self.matrix @ values

    def tail(self, quorum: int, chance: np.ndarray, scale: np.ndarray | None = None) -> np.ndarray:
        if quorum > 1:
            return super().tail(quorum, chance, scale)
        if scale is None:
            logarithm = self.sum(np.log(np.maximum(1 - chance, ALMOST_NEVER)))
            return 1 - np.exp(np.maximum(logarithm, -100))  # exp is slow where it underflows
        acts = chance.take(self.links, mode="clip")
        acts *= scale.repeat(self.degrees)
        nobody = np.ones(len(chance))
        nobody[: len(self.starts)] = np.multiply.reduceat(1 - acts, self.starts)
        return 1 - nobody
