cimport cython
from libc.math cimport asin, fabs, sqrt
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef int EUCLIDEAN, MANHATTAN, COSINE, HAVERSINE
cdef double ABSENT
cdef int64_t NOBODY


@cython.final
cdef class PointSource(Source):
    cdef int metric
    cdef Py_ssize_t dimensions, split
    cdef const double[::1] coordinates  # By rank, then axis.
    cdef const int32_t[::1] node, rank  # The tree's order of the nodes, and its inverse.
    cdef double[::1] rounded            # By rank: the present potential.

    # By box. Box 1 holds all points; box b is split into 2b and 2b + 1, up to the leaves.
    cdef Py_ssize_t leaves              # Their number, and the number of the first.
    cdef const int32_t[::1] start       # By leaf, from 0: its first rank.
    cdef const double[::1] low, high    # By box, then axis.
    cdef int64_t[::1] potential         # By box, then side: the greatest, at the present prices.
    cdef int32_t[::1] first, last       # The span of the box's positions in the prices.

    cdef inline double distance(self, double total) noexcept nogil
    cdef inline double to_point(self, Py_ssize_t here, Py_ssize_t there) noexcept nogil
    cdef inline double to_box(self, Py_ssize_t here, Py_ssize_t there, bint farthest) noexcept nogil
    cdef inline double between(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef inline double best_in_box(
        self, Py_ssize_t rank, Py_ssize_t box, bint farthest
    ) noexcept nogil
    cdef inline Py_ssize_t side(self, Py_ssize_t node) noexcept nogil
    cdef inline Py_ssize_t far_side(self, Py_ssize_t node) noexcept nogil
    cdef void search(
        self, Shortlist shortlist, Py_ssize_t own, Py_ssize_t box, double best
    ) noexcept nogil
    cdef Py_ssize_t first_rank(self, Py_ssize_t box) noexcept nogil
