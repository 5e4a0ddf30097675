from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.events cimport EventQueue

cdef int64_t JOINED, UNREACHED


cdef class SpanningTree:
    cdef Adjacency adjacency
    cdef EventQueue frontier        # Nodes next to the tree, by the key of their best edge to it.
    cdef int64_t[::1] best          # By node: the key of its best edge to the tree, or JOINED.
    cdef int32_t[::1] best_edge
    cdef readonly int32_t[::1] order  # The nodes in the order in which they joined.
    # By place in `order`: the edge by which that node joined, or -1 for the first.
    cdef readonly int32_t[::1] edge

    cdef void grow(self, const int64_t[::1] key) noexcept nogil
