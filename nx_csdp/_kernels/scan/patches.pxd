cimport cython
from libc.stdint cimport int8_t, int32_t

from nx_csdp._kernels.adjacency cimport Adjacency

cdef Py_ssize_t PATCH
cdef int UNSEEN, WAITING, PLACED


@cython.final
cdef class Patches:
    cdef Adjacency adjacency
    cdef int8_t[::1] state      # By node.
    cdef int32_t[::1] placed    # The order so far.
    cdef int32_t[::1] waiting   # Nodes that were met when a patch was full: the seeds of others.
    cdef Py_ssize_t placed_count, waiting_count

    cdef void grow(self, Py_ssize_t seed) noexcept nogil
    cdef inline void reach(self, Py_ssize_t node, bint has_room) noexcept nogil
