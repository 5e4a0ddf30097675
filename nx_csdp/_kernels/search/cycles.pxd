cimport cython
from libc.stdint cimport int8_t, int32_t

from nx_csdp._kernels.search.dice cimport Dice
from nx_csdp._kernels.search.members cimport Members
from nx_csdp._kernels.search.subgraph cimport OUTSIDE, Subgraph


@cython.final
cdef class Cycles:
    cdef Subgraph subgraph
    cdef Members members
    cdef Dice dice

    # Side 0 is the subgraph's and side 1 the member's. Arrays "and side" hold both, interleaved.
    cdef int32_t[::1] unwalked    # By slot and side: the far end of an edge of the difference.
    cdef int32_t[::1] left        # By node and side: the number of its edges in `unwalked`.
    cdef int32_t[::1] differing   # The nodes at which the two subgraphs differ, shuffled.
    cdef int32_t[::1] trail       # The nodes of the walk in hand.
    cdef int32_t[::1] step_at     # By node and side: the step at which the trail left by it, or -1.

    # Cycle c has the edges from first[c] to first[c + 1].
    cdef Py_ssize_t count
    cdef int32_t[::1] first
    cdef double[::1] gain         # By cycle: by how much it lowers the subgraph's cost.
    cdef int8_t[::1] surplus      # By cycle: the edges that it takes, less those that it drops.
    cdef int32_t[::1] end         # By edge, two entries.
    cdef int8_t[::1] is_taken     # By edge.
    cdef int32_t[::1] through     # By node, two entries: the last cycles that passed through it.

    cdef void trace(self, Py_ssize_t other) noexcept nogil
    cdef inline bint compare(self, Py_ssize_t node, Py_ssize_t row) noexcept nogil
    cdef void walk(self, Py_ssize_t node, Py_ssize_t first_side) noexcept nogil
    cdef inline void strike(self, Py_ssize_t node, Py_ssize_t far, Py_ssize_t side) noexcept nogil
    cdef void record(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t side) noexcept nogil
