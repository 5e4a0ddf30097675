cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency


@cython.final
cdef class DepthFirst:
    cdef Adjacency graph
    cdef Py_ssize_t reached            # The number of nodes that the search has reached.
    cdef readonly int32_t[::1] order   # The nodes as they were reached, so parents come first.
    cdef readonly int32_t[::1] rank    # By node: its place in `order`, or -1 before it is reached.
    cdef readonly int32_t[::1] parent  # By node: its parent in the forest, or -1 for a root.
    cdef readonly int32_t[::1] edge    # By node: the edge to its parent, or -1 for a root.
    # By node: the least rank among itself and the ends of the edges that leave its subtree, the
    # edge to its parent aside.
    cdef readonly int32_t[::1] low
    # By node: the block that holds the edge to its parent, named by the first node to enter it.
    cdef readonly int32_t[::1] block
    cdef int32_t[::1] next_slot        # By node: the next of its slots in `graph` to follow.

    cpdef void xor_upwards(self, int64_t[::1] value)
    cpdef void xor_downwards(self, int64_t[::1] value)
    cdef void search_all(self, int32_t first_root) noexcept nogil
    cdef void search(self, int32_t root) noexcept nogil
    cdef void reach(self, int32_t node) noexcept nogil


@cython.locals(queue=cython.int[::1], head=Py_ssize_t, tail=Py_ssize_t)
cpdef count_hops(Adjacency graph, int32_t source, int64_t[::1] hops)
