cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

# Stored proofs hold these numbers, so a new role goes last.
cpdef enum:
    CROSSED, PART, REST, HANDLE, TOOTH, PAIR, LOW, HIGH, ENTERED, KEEPERS, WITNESSES, KEPT

cdef int64_t BITS_40

cdef bint counts_cut(int role) noexcept nogil
cdef int degree_sign(int role) noexcept nogil
cdef int64_t mixed(int64_t number) noexcept nogil
cpdef void write_salts(int64_t[::1] salt)
@cython.locals(members=int64_t)
cpdef void describe(const int32_t[::1] code, const int64_t[::1] start, int64_t[:, ::1] facts)


@cython.final
cdef class Families:
    cdef const int64_t[::1] lower
    cdef const int64_t[::1] upper
    cdef const int8_t[::1] stays  # By node: does every answer keep it?
    cdef int64_t connectivity
    cdef int64_t ranged_count     # The number of nodes whose degree is not fixed.
    cdef int64_t staying_count
    cdef int64_t lower_sum
    cdef int64_t[::1] in_handle   # By node: the `stamp` of the last cut whose handle held it.
    cdef int64_t[::1] in_region   # By node: the `region` of the last call of `need` that held it.
    cdef int8_t[::1] odd          # By node: is it in an odd number of this cut's terms?
    cdef int64_t stamp, region

    cdef int64_t parity(self, int64_t ranged, int64_t lower_sum) noexcept nogil
    @cython.locals(ranged=int64_t, staying=int64_t, is_inside=bint, is_outside=bint)
    cdef int64_t need(self, const int32_t[::1] code, Py_ssize_t term, Py_ssize_t stop, int side) noexcept nogil
    cdef int64_t crossing_least(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    @cython.locals(removals=int64_t)
    cdef int64_t partition_least(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    @cython.locals(ranged=int64_t, is_parity=bint)
    cdef int64_t parity_least(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    cpdef void write_least(self, const int32_t[::1] code, const int64_t[::1] start, int64_t[::1] least)
