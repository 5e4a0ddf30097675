cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.search.dice cimport Dice
from nx_csdp._kernels.search.spanning cimport SpanningTree

cdef int UNUSED, IN_TREE, SPARE
cdef double FIRST_PENALTY, NOISE, STROLLING_ODDS, KEPT


@cython.final
cdef class Swaps(SpanningTree):
    cdef Dice dice
    cdef const int32_t[::1] end
    cdef const int64_t[::1] lower, upper
    cdef int64_t work               # Edges looked at so far.

    # By edge.
    cdef const double[::1] cost     # In units of a usual difference, or KEPT if it is required.
    cdef readonly int8_t[::1] role  # UNUSED, or else IN_TREE or SPARE.

    # By node.
    cdef int32_t[::1] parent, to_parent  # A node and an edge. The root is its own parent.
    cdef int64_t[::1] degree
    cdef double[::1] penalty_below, penalty_above  # For each edge that it lacks, or has too many.
    # The value of `work` at the start of the last climb that passed it.
    cdef int64_t[::1] climbed

    # Every node outside its range is among the first `suspects` of `suspect`, once.
    cdef int32_t[::1] suspect
    cdef readonly Py_ssize_t suspects
    cdef int8_t[::1] is_suspect

    # The best edge to drop so far, and the change in cost plus penalties if it is dropped.
    cdef Py_ssize_t dropped
    cdef double change

    cpdef run(self, int64_t work, double harshness)
    cdef Py_ssize_t random_slot(self, Py_ssize_t node) noexcept nogil
    cdef Py_ssize_t edge_near(self, Py_ssize_t node) noexcept nogil
    cdef void try_taking(self, Py_ssize_t edge, double noise) noexcept nogil
    cdef Py_ssize_t meeting_point(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef inline bint consider(self, Py_ssize_t edge, double noise) noexcept nogil
    cdef inline double penalty_for_losing(self, Py_ssize_t node) noexcept nogil
    cdef void count(self, Py_ssize_t edge, Py_ssize_t step) noexcept nogil
    cdef void rehang(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    cdef void accuse(self, Py_ssize_t edge) noexcept nogil
