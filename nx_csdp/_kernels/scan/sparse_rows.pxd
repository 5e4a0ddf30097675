cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.scan.shortlist cimport Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef int EUCLIDEAN, MANHATTAN, CHEBYSHEV, JACCARD, SQEUCLIDEAN
cdef double ABSENT


@cython.final
cdef class SparseSource(Source):
    cdef int metric
    cdef Py_ssize_t split
    cdef int64_t dimensions          # The number of axes, with those that no row holds.
    # A total below cancelled * (own[u] + own[v]) has lost digits, and is summed again directly.
    cdef double cancelled
    cdef const double[::1] own       # By node: its total against a row of zeros.
    cdef const double[::1] mean      # By node: what is taken off every axis. 0 but for correlation.
    cdef const int64_t[::1] start    # By node: its first entry.
    cdef const int32_t[::1] axis     # By entry, rising within a row.
    cdef const double[::1] value     # By entry; never 0.
    # The same entries by axis.
    cdef const int64_t[::1] column_start
    cdef const int32_t[::1] column_node
    cdef const double[::1] column_value

    cdef inline double shared_term(self, double x, double y) noexcept nogil
    @cython.locals(near=Py_ssize_t, far=Py_ssize_t, here=int64_t, there=int64_t, unheld=int64_t)
    cdef double total_of_steps(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef inline double distance(
        self, Py_ssize_t one, Py_ssize_t other, double shared
    ) noexcept nogil
    @cython.locals(near=Py_ssize_t, far=Py_ssize_t, here=int64_t, there=int64_t)
    cdef double shared_by(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef void gather_shared(self, Shortlist shortlist) noexcept nogil
