cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class Adjacency:
    cdef readonly int32_t[::1] start      # Node v owns the slots start[v] .. start[v + 1] - 1.
    cdef readonly int32_t[::1] neighbour  # By slot: the node at the far end.
    cdef readonly int32_t[::1] arc        # By slot: the arc at v's own end; its edge is arc >> 1.

    cdef void spread(self, const int64_t[::1] by_edge, int64_t[::1] by_slot) noexcept nogil
    cdef fill(self, const int32_t[::1] end)
