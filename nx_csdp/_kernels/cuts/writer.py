"""Collect candidate cuts in a buffer of fixed size. Those that do not fit are dropped."""

from typing import Any

import cython
import numpy as np

from nx_csdp._kernels.buffers import int8s, view


class Writer:
    def __init__(self, node_count: int, room: int) -> None:
        self.code = view(np.empty(room, dtype=np.int32), np.int32)
        self.start = view(np.empty(room // 3 + 2, dtype=np.int64), np.int64)
        self.listed = int8s(node_count)
        self.start[0] = self.count = self.size = self.term = 0

    def drain(self) -> tuple[Any, Any]:
        """Return copies of `code` and `start` for the finished cuts, and empty the buffer."""
        written = np.array(self.code[: self.size]), np.array(self.start[: self.count + 1])
        self.count = self.size = 0
        return written

    def open(self, role: int) -> None:
        self.term = self.size
        self.size += 2
        if self.size <= len(self.code):
            self.code[self.term], self.code[self.term + 1] = role, 0

    def put(self, node: int) -> None:
        self.size += 1
        if self.size <= len(self.code):
            self.code[self.size - 1] = node
            self.code[self.term + 1] += 1

    def take_smaller_side(self, role: int) -> None:
        """If the open term holds over half the nodes, replace it by its complement, as ``role``."""
        if self.size > len(self.code) or 2 * self.code[self.term + 1] <= len(self.listed):
            return
        for place in range(self.term + 2, self.size):
            self.listed[self.code[place]] = 1
        self.size = self.term
        self.open(role)
        for node in range(len(self.listed)):
            if not self.listed[node]:
                self.put(node)
            self.listed[node] = 0

    def finish(self) -> None:
        first = self.start[self.count]
        if first < self.size <= len(self.code) and self.code[first + 1]:
            self.count += 1
            self.start[self.count] = self.size
        self.size = self.start[self.count]

    def write_sets(
        self, nodes: Any, first: Any, stop: Any, ends_cut: Any, role: int, other_role: int
    ) -> None:
        """Write each slice ``nodes[first[i]:stop[i]]`` as a term; ``ends_cut[i]`` closes a cut.

        A slice with over half the nodes is written as its complement, in ``other_role``.
        """
        with cython.nogil:
            for run in range(len(first)):
                if self.size + 2 + stop[run] - first[run] > len(self.code):
                    self.size = self.start[self.count]
                    break
                self.open(role)
                for place in range(first[run], stop[run]):
                    self.put(nodes[place])
                self.take_smaller_side(other_role)
                if ends_cut[run]:
                    self.finish()
