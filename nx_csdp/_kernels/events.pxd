cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t


@cython.final
cdef class EventQueue:
    cdef int32_t[::1] ring     # Items that are due now, oldest first, from ring[front].
    # By item: whether it is in the ring. No item enters twice, so the ring never overflows.
    cdef int8_t[::1] in_ring
    cdef Py_ssize_t front, due
    cdef int32_t[::1] heap     # Items due later: a 4-ary heap in heap[:waiting].
    cdef int64_t[::1] time     # By heap place.
    cdef int32_t[::1] place    # By item: its heap place, or -1.
    cdef Py_ssize_t waiting

    cdef void wake(self, Py_ssize_t item) noexcept nogil
    cdef Py_ssize_t pop_due(self) noexcept nogil
    cdef Py_ssize_t pop_latest(self) noexcept nogil
    cdef void schedule(self, Py_ssize_t item, int64_t time) noexcept nogil
    cdef bint bring_forward(self, Py_ssize_t item, int64_t time) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void cancel(self, Py_ssize_t item) noexcept nogil
    cdef inline void put(self, Py_ssize_t place, Py_ssize_t item, int64_t time) noexcept nogil
    cdef void sift(self, Py_ssize_t place, Py_ssize_t item, int64_t time) noexcept nogil
