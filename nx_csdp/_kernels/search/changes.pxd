cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.search.subgraph cimport OUTSIDE, Subgraph


@cython.final
cdef class Changes:
    cdef Subgraph subgraph
    # By change: the edge's two ends, its reduced cost, and whether it was taken or dropped.
    cdef Py_ssize_t count
    cdef int32_t[::1] end
    cdef int64_t[::1] price
    cdef int8_t[::1] is_taken

    cdef bint change(self, Py_ssize_t one, Py_ssize_t other, bint take) noexcept nogil
    cdef void undo_to(self, Py_ssize_t count) noexcept nogil
    cdef void play(self, Py_ssize_t at, bint take) noexcept nogil
