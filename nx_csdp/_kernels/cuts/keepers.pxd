cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.cuts.families cimport CROSSED, ENTERED, HANDLE, KEEPERS, KEPT, TOOTH, WITNESSES
from nx_csdp._kernels.cuts.writer cimport Writer


@cython.final
cdef class Keepers:
    cdef const int32_t[::1] order  # The caller's nodes, in the order that defines the roots,
    cdef const int32_t[::1] rank   # and each node's place in that order.
    cdef const int8_t[::1] stays   # By end: does every answer keep it?
    cdef int64_t need
    cdef bint has_roots            # Are the roots variables?
    cdef int64_t[::1] in_handle    # By end: the last cut whose handle held it.
    cdef int64_t[::1] in_term      # By end: where the last term that held it starts.
    cdef int32_t[:, ::1] entries
    cdef Py_ssize_t written

    cpdef Py_ssize_t write_entries(self, const int32_t[::1] code, const int64_t[::1] start, const int64_t[::1] cuts, int32_t[:, ::1] entries)
    @cython.locals(latest=Py_ssize_t, worth=int64_t)
    cdef void write_keepers(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t term, Py_ssize_t row) noexcept nogil
    cdef void put(self, Py_ssize_t row, Py_ssize_t variable, int64_t numerator, int64_t denominator) noexcept nogil
    @cython.locals(term=Py_ssize_t)
    cpdef void add_witnesses(self, const int32_t[::1] code, const int64_t[::1] start, const int32_t[::1] by_value, const int32_t[::1] place_of, Writer writer)
    @cython.locals(first=Py_ssize_t, second=Py_ssize_t, outside=Py_ssize_t, is_open=bint, best=Py_ssize_t)
    cdef void write_witnesses(self, const int32_t[::1] code, Py_ssize_t term, Py_ssize_t cut, const int32_t[::1] by_value, const int32_t[::1] place_of, Writer writer) noexcept nogil
