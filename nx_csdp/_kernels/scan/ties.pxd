cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency

cdef int64_t LARGEST_MOVE


@cython.final
cdef class Ties:
    cdef Adjacency adjacency
    cdef const int64_t[::1] slack    # By edge.
    cdef bint anchored
    cdef int32_t[::1] queue          # The nodes reached in the present component.

    # By node.
    cdef readonly int64_t[::1] move  # What to add to its price.
    cdef readonly int32_t[::1] root  # The node that names its component.
    cdef int8_t[::1] side            # +1 at an even depth, -1 at an odd one, 0 until reached.

    @cython.locals(done=Py_ssize_t, reached=Py_ssize_t, free=cython.bint)
    cdef void tighten_from(self, Py_ssize_t root) noexcept nogil
