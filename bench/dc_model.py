"""A grid's DC model in NumPy, for the peers of Overloads and of the dispatch."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu
from served_highs import is_branch

Floats = NDArray[np.float64]


class DcModel:
    """Takes the Network message of a connected grid without ties or DC links."""

    def __init__(self, network: dict[str, Any]) -> None:
        self.branches = [
            edge for edge in network["edges"] if is_branch(edge) and not edge.get("out_of_service")
        ]
        self.ids = [edge["id"] for edge in self.branches]
        self.ratings = np.array([float(edge["capacity"]) for edge in self.branches])
        buses: dict[str, int] = {}
        ends = [
            buses.setdefault(edge[end], len(buses))
            for edge in self.branches
            for end in ("from", "to")
        ]
        count = len(self.branches)
        signs = (np.tile([1.0, -1.0], count), (np.repeat(np.arange(count), 2), ends))
        self._incidence = sparse.csr_matrix(signs)[:, 1:]

    def outage_factors(self) -> tuple[Floats, NDArray[np.bool_]]:
        """Row k: the share of branch k's flow that each branch takes. Also which are bridges."""
        gains = sparse.diags([1 / edge["reactance"] for edge in self.branches])
        weighted = gains @ self._incidence
        angles = splu((self._incidence.T @ weighted).tocsc()).solve(self._incidence.T.toarray())
        factors: Floats = np.ascontiguousarray((weighted @ angles).T)
        rest = 1 - factors.diagonal()
        bridges = np.abs(rest) < 1e-9
        factors /= np.where(bridges, math.inf, rest)[:, None]
        np.fill_diagonal(factors, -1)
        return factors, bridges
