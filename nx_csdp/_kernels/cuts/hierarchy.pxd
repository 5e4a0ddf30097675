cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency


@cython.final
cdef class Hierarchy:
    cdef Adjacency graph
    cdef const double[::1] x           # By edge of the graph.
    cdef int32_t[::1] group            # By node: the first node of its component so far.
    cdef int32_t[::1] following        # By node: the next of its component, or -1.
    cdef int32_t[::1] last             # By component: its last node.
    cdef int32_t[::1] latest           # By component: the merge that made it, or -1.
    cdef readonly Py_ssize_t count     # The number of merges.
    cdef readonly int32_t[::1] order   # The nodes, ordered so that each merge's are consecutive.
    cdef readonly int64_t[::1] link    # By merge: the link that made it.
    cdef readonly int64_t[::1] head    # By merge: its first node.
    cdef readonly int64_t[::1] size    # By merge: its number of nodes.
    cdef readonly int64_t[::1] parent  # By merge: the merge that took it in, or the node count.
    cdef readonly double[::1] joined   # By merge: the sum of x between its two halves.
    cdef readonly double[::1] inside   # By merge: the sum of x over all edges within it.

    cdef Py_ssize_t size_of(self, Py_ssize_t group) noexcept nogil
    cdef void merge(self, Py_ssize_t larger, Py_ssize_t smaller) noexcept nogil
    cdef void grow(self, const int32_t[::1] end) noexcept nogil
