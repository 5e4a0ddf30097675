cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.cuts.families cimport ENTERED, LOW, PART, REST, degree_sign


@cython.final
cdef class Terms:
    cdef Adjacency graph
    cdef Py_ssize_t node_count
    cdef Py_ssize_t width          # The variables of an edge: 1, or 2 if each arc has its own.
    cdef int64_t[::1] inside       # By node: the last term that held it.
    cdef int64_t stamp
    cdef int32_t[::1] coefficient  # By variable, in the row being added up,
    cdef int32_t[::1] touched      # and those that have had one.
    cdef int8_t[::1] is_touched
    cdef Py_ssize_t touched_count
    cdef readonly int64_t work     # Nodes and arcs looked at.

    cdef void mark(self, const int32_t[::1] code, Py_ssize_t term) noexcept nogil
    cdef void add(self, Py_ssize_t variable, int amount) noexcept nogil
    cdef bint sparser_folded(self, const int32_t[::1] code, Py_ssize_t term, const int8_t[::1] ranged) noexcept nogil
    @cython.locals(first=Py_ssize_t)
    cdef void add_edges(self, const int32_t[::1] code, Py_ssize_t term, bint folded) noexcept nogil
    cpdef void evaluate(self, const int32_t[::1] code, const int64_t[::1] start, const int64_t[::1] cuts, const double[::1] x, const double[::1] arcs, const double[::1] degree, double count, double[::1] value)
    cpdef void choose_folds(self, const int32_t[::1] code, const int64_t[::1] start, const int64_t[::1] cuts, const int8_t[::1] ranged, int8_t[::1] folded)
    cpdef Py_ssize_t write_rows(self, const int32_t[::1] code, const int64_t[::1] start, const int64_t[::1] cuts, const int8_t[::1] folded, bint whole, int32_t[::1] entries)
    cpdef void add_duals(self, const int32_t[::1] code, const int64_t[::1] terms, const int64_t[::1] dual, int64_t[::1] reduced)
