cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.ring cimport Ring

cdef Py_ssize_t SPARE_BLOCKS


@cython.final
cdef class EulerTour:
    cdef Ring ring

    # By half-edge.
    cdef int32_t[::1] turn        # The next one around its node.
    cdef int32_t[::1] twin        # The other half of a tree's edge; otherwise itself.
    cdef int64_t[::1] label       # A chord's, on both its halves; otherwise 0.
    cdef int64_t[::1] before      # With its block's `shift`: the sum of the labels before it.
    cdef int64_t[::1] shift       # By block of the ring.

    # The distinct half-edges that have changed since the last rearrangement, and their positions.
    cdef Py_ssize_t count
    cdef int32_t[::1] changed, place
    # The pieces of the tour that end at the changed half-edges, in their new order.
    cdef int32_t[::1] first, last

    cdef Py_ssize_t lay_out(self) noexcept nogil
    cdef int64_t sum_before(self, Py_ssize_t half) noexcept nogil
    cdef void change(self, Py_ssize_t half, Py_ssize_t twin, int64_t label) noexcept nogil
    cdef Py_ssize_t rearrange(self) noexcept nogil
    cdef Py_ssize_t list_pieces(self) noexcept nogil
