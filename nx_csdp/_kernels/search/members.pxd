cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.subgraph cimport LOCKED, OUTSIDE, Subgraph


@cython.final
cdef class Members:
    cdef readonly Py_ssize_t size
    cdef Py_ssize_t slots
    cdef int32_t[::1] mate            # By member, then slot; OUTSIDE where the slot is free.
    cdef int64_t[::1] price
    cdef readonly double[::1] cost    # By member: its cost, less a constant, and rounded.
    cdef const int32_t[::1] census    # A copy of `mate`, by slot and then member.
    # By frequency: what the entropy of the edges gains if one more member takes such an edge.
    cdef const double[::1] entropy_step

    cdef void store(self, Py_ssize_t member, Subgraph subgraph) noexcept nogil
    cdef void fetch(self, Py_ssize_t member, Subgraph subgraph) noexcept nogil
    @cython.locals(count=int32_t, wanted=int32_t)
    cdef Py_ssize_t frequency(
        self, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t mate
    ) noexcept nogil
