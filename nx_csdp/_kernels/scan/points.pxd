cimport cython
from libc.math cimport asin, fabs, sqrt
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef int EUCLIDEAN, MANHATTAN, COSINE, HAVERSINE


@cython.final
cdef class PointSource(Source):
    cdef int metric
    cdef Py_ssize_t dimensions
    cdef const double[::1] coordinates  # By rank, then axis.
    cdef const int32_t[::1] node, rank  # The tree's order of the nodes, and its inverse.

    # By box. Box 1 holds all points; box b is split into 2b and 2b + 1, up to the leaves.
    cdef Py_ssize_t leaves              # Their number, and the number of the first.
    cdef const double[::1] low, high    # By box, then axis.
    cdef int64_t[::1] potential         # The greatest in the box, at the present prices.
    cdef int32_t[::1] first, last       # The span of the box's positions in the prices.

    cdef inline double distance(self, double total) noexcept nogil
    cdef inline double between(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef inline double best_in_box(
        self, Py_ssize_t rank, Py_ssize_t box, bint farthest
    ) noexcept nogil
    cdef inline Py_ssize_t leaf_start(self, Py_ssize_t box) noexcept nogil
    cdef void search(self, Shortlist shortlist, Py_ssize_t box, double best) noexcept nogil
