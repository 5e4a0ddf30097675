cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.events cimport EventQueue


@cython.final
cdef class SpanningTree:
    cdef Adjacency adjacency
    cdef EventQueue frontier        # Nodes next to the tree, by the key of their best edge to it.
    cdef int64_t[::1] best          # By node: that key, or the least integer once it is in the tree.
    cdef int32_t[::1] best_edge
    cdef readonly int32_t[::1] order  # The nodes as they joined,
    cdef readonly int32_t[::1] edge   # and the edge by which each did, or -1 for the first.

    cpdef Py_ssize_t grow(self, const int64_t[::1] key, Py_ssize_t root, Py_ssize_t skipped)
