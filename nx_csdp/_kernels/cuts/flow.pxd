cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency

cpdef enum:
    MOST_WORK = 100_000_000

cdef double EMPTY, ENDLESS


cdef class Flow:
    cdef Adjacency graph
    cdef const int32_t[::1] end      # By arc: the node that it leaves.
    cdef const double[::1] capacity  # By edge.
    cdef readonly double[::1] room            # By arc: how much more it can carry.
    cdef double[::1] demand          # By node: how much more it can absorb.
    cdef int32_t[::1] reached        # The nodes that the last search reached, in order.
    cdef Py_ssize_t reached_count    # The length of `reached` in use.
    cdef int64_t[::1] seen           # By node: the number of the last search that reached it.
    cdef int32_t[::1] came_by        # By node: the arc by which it was last reached.
    cdef int64_t search
    cdef int32_t[::1] used           # The edges that have carried flow since `clear`.
    cdef Py_ssize_t used_count       # The length of `used` in use.
    cdef int8_t[::1] is_used
    cdef readonly int32_t[::1] parent  # By node, in a tree on its component; -1 at the root.
    cdef readonly double[::1] value    # By node: the capacity of the cut between it and its parent.
    cdef readonly int64_t work         # Arcs looked at.

    cdef double send(self, Py_ssize_t source, double limit) noexcept nogil
    cdef Py_ssize_t find_sink(self, Py_ssize_t source) noexcept nogil
    cdef void clear(self) noexcept nogil
    cpdef void find_components(self)
    @cython.locals(value=double)
    cpdef void grow_cut_trees(self, double limit)
    cpdef void line_up(self, int64_t[::1] size, int64_t[::1] first)
