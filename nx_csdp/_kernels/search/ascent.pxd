cimport cython
from libc.stdint cimport int32_t

from nx_csdp._kernels.search.relaxed cimport RelaxedTree

cdef double MOMENTUM, STEEPEST, BOLDER, SHYER, LARGEST_PRICE


@cython.final
cdef class Subgradient:
    cdef double[::1] prices           # By node.
    cdef const int32_t[::1] order     # The nodes, ordered so that each set's are consecutive.

    # By set.
    cdef const int32_t[::1] start, stop
    cdef double[::1] stride           # How far its prices move for a slope of 1.
    cdef const double[::1] shortest, longest  # The range of the stride.
    cdef double[::1] direction        # A running mean of its slopes.

    # By place in the order: sums of the slopes before it, and the change in the move at it.
    cdef double[::1] risen, fallen, shift

    @cython.locals(sloped=cython.bint)
    cpdef bint step(self, RelaxedTree tree, double boldness)
