cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t


@cython.final
cdef class CappedForest:
    cdef const int64_t[::1] lower, upper
    cdef readonly int64_t[::1] degree
    cdef int32_t[::1] parent       # Union-find.
    cdef int64_t[::1] room         # By root: the degrees that its component can still take.
    cdef readonly Py_ssize_t components
    cdef readonly int64_t spare    # The total by which degrees may still rise above `lower`.

    cpdef grow(self, const int32_t[::1] end, int8_t[::1] taken, bint forced)
    cdef bint fits(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef Py_ssize_t root(self, Py_ssize_t node) noexcept nogil
