"""Whole duals of the cut relaxation, as pricing takes them and as a certificate."""

from typing import NamedTuple

import numpy as np

from nx_csdp._exact.first_order.sets import Sets
from nx_csdp._exact.pricing import Potentials
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._problem.cut_proof import CutProof
from nx_csdp._problem.edges import Integers, Mask


class Duals(NamedTuple):
    node: Integers
    sets: Sets
    of_sets: Integers  # A directed set's is half of what its arcs are paid.

    def potentials(self) -> Potentials:
        skew = np.asarray(self._sums(self.sets.directed).around)
        return Potentials(self.node, self.sets.code, self._sums(self.of_sets > 0), skew)

    def proof(self, scale: float, claim: int) -> CutProof:
        """The checker works the bound out, so the claim is not written."""
        return CutProof(
            kind="cuts",
            scale=scale,
            node_duals=self.node,
            members=self.sets.members,
            sizes=self.sets.term_size,
            terms=self.sets.terms,
            directed=self.sets.directed,
            set_duals=self.of_sets,
        )

    def _sums(self, chosen: Mask) -> Sums:
        (code, start), at = self.sets.batch, np.flatnonzero(chosen)
        unfolded = np.zeros(len(code), dtype=np.int8)
        given = code.data, start.data, at.data, self.of_sets[at].data, unfolded.data
        return Sums(len(self.node), *given)
