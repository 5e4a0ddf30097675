cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t


@cython.final
cdef class Writer:
    # The cuts as terms, each stored as its role, its number of nodes, and those nodes.
    cdef int32_t[::1] code
    cdef int64_t[::1] start   # By cut: where it starts in the code; last, the one being written.
    cdef Py_ssize_t count     # Cuts finished.
    # The length of `code` in use. Beyond the buffer's length, the open cut does not fit.
    cdef Py_ssize_t size
    cdef Py_ssize_t term      # Where the open term starts.
    cdef int8_t[::1] listed   # By node; all 0 between calls.

    cdef void open(self, int role) noexcept nogil
    cdef void put(self, Py_ssize_t node) noexcept nogil
    cdef void take_smaller_side(self, int role) noexcept nogil
    cdef void finish(self) noexcept nogil
    cpdef void write_sets(self, const int32_t[::1] nodes, const int64_t[::1] first, const int64_t[::1] stop, const int8_t[::1] ends_cut, int role, int other_role)
