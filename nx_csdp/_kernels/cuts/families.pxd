cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

cpdef enum:
    CROSSED, PART, REST, HANDLE, TOOTH, PAIR, LOW, HIGH

cdef int64_t BITS_40

cdef int degree_sign(int role) noexcept nogil
cdef int64_t mixed(int64_t number) noexcept nogil


@cython.final
cdef class Families:
    cdef const int64_t[::1] lower
    cdef const int64_t[::1] upper
    cdef int64_t connectivity
    cdef int64_t ranged_count     # Nodes whose degree is not fixed.
    cdef int64_t lower_sum
    cdef int64_t[::1] in_handle   # By node: the last cut whose handle held it.
    cdef int8_t[::1] odd          # By node: is it in an odd number of this cut's terms?
    cdef int64_t stamp

    cdef int64_t parity(self, int64_t ranged, int64_t lower_sum) noexcept nogil
    @cython.locals(ranged=int64_t)
    cdef int64_t need(self, const int32_t[::1] code, Py_ssize_t term, int side) noexcept nogil
    cdef int64_t least(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    cdef int64_t crossing_least(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    @cython.locals(removals=int64_t)
    cdef int64_t partition_least(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    @cython.locals(ranged=int64_t)
    cdef int64_t parity_least(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    cpdef void describe(self, const int32_t[::1] code, const int64_t[::1] start, int64_t[:, ::1] facts)
