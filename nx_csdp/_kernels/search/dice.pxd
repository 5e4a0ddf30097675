cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Dice:
    cdef int64_t state

    cdef Py_ssize_t below(self, Py_ssize_t count) noexcept nogil
    cdef double share(self) noexcept nogil
