from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.events cimport EventQueue

cdef int64_t JOINED, UNREACHED


cdef class SpanningTree:
    cdef Adjacency adjacency
    cdef EventQueue frontier        # Nodes next to the tree, by the key of their best edge to it.
    cdef int64_t[::1] best          # By node: that key, or JOINED.
    cdef int32_t[::1] best_edge
    cdef readonly int32_t[::1] order  # The nodes as they joined,
    cdef readonly int32_t[::1] edge   # and the edge by which each did, or -1 for the first.

    cdef void grow(self, const int64_t[::1] key) noexcept nogil
