cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Selection:
    cdef int64_t[::1] values

    @cython.locals(draw=int64_t)
    cdef int64_t select(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t rank) noexcept nogil
    cdef inline Py_ssize_t bring_forward(
        self, Py_ssize_t start, Py_ssize_t stop, int64_t pivot
    ) noexcept nogil
