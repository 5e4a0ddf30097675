cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class Dice:
    cdef int64_t state

    cdef Py_ssize_t below(self, Py_ssize_t count) noexcept nogil
    cdef double share(self) noexcept nogil
    cdef void shuffle(self, int32_t[::1] items, Py_ssize_t count) noexcept nogil
