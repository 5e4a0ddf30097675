cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.search.spanning cimport SpanningTree

cdef int64_t FIRST


@cython.final
cdef class RelaxedTree(SpanningTree):
    cdef bint bridgeless
    cdef readonly int64_t widest_range  # With no bridge, a wider range is priced as this wide.
    cdef const int32_t[::1] end
    cdef const int64_t[::1] cost, lower, upper
    cdef const int8_t[::1] required

    # By edge.
    cdef readonly int64_t[::1] reduced  # The cost less the prices of both ends.
    cdef int64_t[::1] key               # The same, or FIRST if it is required.
    cdef readonly int8_t[::1] copies    # How often it is taken: the tree's heaviest may be twice.
    cdef readonly int64_t[::1] spare    # The reduced costs of those that `span` left out.

    # By node.
    cdef readonly int64_t[::1] price
    cdef readonly int64_t[::1] moat     # With no bridge, half its least key; otherwise 0.
    cdef int32_t[::1] nearest           # The far end of the edge with that key.
    cdef readonly double[::1] rising, falling  # The bound's slope as its price rises, or falls.
    cdef readonly int8_t[::1] kinked    # Does that slope jump at the price 0?

    @cython.locals(left_out=Py_ssize_t, negative=Py_ssize_t)
    cpdef tuple span(self, const double[::1] prices)
    cpdef double fill(self, int64_t edge_price, Py_ssize_t extra)
    cdef void find_moats(self, int64_t edge_price) noexcept nogil
    cdef double price_degrees(self) noexcept nogil
