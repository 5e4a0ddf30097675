"""The duals of some cuts, added up by node, and as the nested set duals that a scan takes."""

from typing import Any

import cython
import numpy as np

from nx_csdp._kernels.buffers import identity, int32s, int64s, view

if not cython.compiled:
    from nx_csdp._kernels.cuts.families import ENTERED, PART, REST, counts_cut, degree_sign


class Sums:
    def __init__(
        self, node_count: int, code: Any, start: Any, cuts: Any, dual: Any, folded: Any
    ) -> None:
        self.code = code
        self.around, self.folded = int64s(node_count), int64s(node_count)
        self.skew, self.on_degree = int64s(node_count), int64s(node_count + 1)
        most_terms = int((np.take(start, np.add(cuts, 1)) - np.take(start, cuts)).sum()) // 3
        self.terms = view(np.empty(most_terms, dtype=np.int64), np.int64)
        self.duals = view(np.empty(most_terms, dtype=np.int64), np.int64)
        self.term_count = 0
        self.add_up(start, cuts, dual, folded)

    def add_up(self, start: Any, cuts: Any, dual: Any, folded: Any) -> None:
        count = len(self.around)
        for row in range(len(cuts)):
            term = start[cuts[row]]
            if PART <= self.code[term] <= REST:
                self.on_degree[count] += 2 * dual[row]
            while term < start[cuts[row] + 1]:
                role = self.code[term]
                sign, has_cut = degree_sign(role), counts_cut(role)
                for place in range(term + 2, term + 2 + self.code[term + 1]):
                    node = self.code[place]
                    self.on_degree[node] += sign * dual[row]
                    self.around[node] += dual[row] if has_cut else 0
                    self.skew[node] += dual[row] if role == ENTERED else 0
                    self.folded[node] += folded[term] * dual[row]
                if role == REST:
                    self.on_degree[count] -= 2 * dual[row]
                if has_cut:
                    self.terms[self.term_count], self.duals[self.term_count] = term, dual[row]
                    self.term_count += 1
                term += 2 + self.code[term + 1]

    def sets(self) -> tuple[Any, Any]:
        """Where each term with a cut starts, and its dual."""
        return self.terms[: self.term_count], self.duals[: self.term_count]

    def nested(self) -> tuple[Any, Any]:
        """Positions and gaps whose sums are never above the true ones, nor below if the sets nest.

        A set that crosses larger ones counts only within each piece that they cut it into.
        """
        count = len(self.around)
        sizes = np.take(self.code, np.add(self.sets()[0], 1))
        by_size = view(np.argsort(-sizes, kind="stable"), np.int64)
        position, gaps = identity(count), int64s(count)
        self.refine(
            by_size,
            identity(count),
            position,
            gaps,
            int32s(count),
            np.zeros((3, count + 1), dtype=np.int32).data,
        )
        return np.asarray(position, dtype=np.int64), np.asarray(gaps)[: count - 1]

    def refine(
        self, by_size: Any, node_at: Any, position: Any, gaps: Any, run: Any, runs: Any
    ) -> None:
        """Nodes in the same sets so far form a run. A set moves its own to the front of their
        runs, and splits them off. The rows of ``runs`` are each one's front, how many have moved
        there, and a list of those that any have.
        """
        run_count = 1
        for rank in range(len(by_size)):
            term, dual = self.terms[by_size[rank]], self.duals[by_size[rank]]
            hits = 0
            for place in range(term + 2, term + 2 + self.code[term + 1]):
                node = self.code[place]
                if not runs[1, run[node]]:
                    runs[2, hits] = run[node]
                    hits += 1
                front = runs[0, run[node]] + runs[1, run[node]]
                runs[1, run[node]] += 1
                other = node_at[front]
                node_at[position[node]], position[other] = other, position[node]
                node_at[front], position[node] = node, front
            for hit in range(hits):
                old = runs[2, hit]
                front, stop = runs[0, old], runs[0, old] + runs[1, old]
                runs[1, old] = 0
                for place in range(front, stop - 1):
                    gaps[place] += 2 * dual
                if stop < len(position) and run[node_at[stop]] == old:
                    for place in range(front, stop):
                        run[node_at[place]] = run_count
                    runs[0, run_count], runs[0, old] = front, stop
                    run_count += 1
