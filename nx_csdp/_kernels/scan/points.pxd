cimport cython
from libc.math cimport asin, fabs, sqrt
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.scan.shortlist cimport NOBODY, Prices, Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef int EUCLIDEAN, MANHATTAN, COSINE, HAVERSINE, CHEBYSHEV
cdef double ABSENT, ROUNDING


@cython.final
cdef class PointSource(Source):
    cdef int metric
    cdef Py_ssize_t dimensions, split
    cdef const double[::1] coordinates  # By rank, then axis.
    cdef const int32_t[::1] node, rank  # The tree's order of the nodes, and its inverse.
    cdef double[::1] rounded            # By rank: the present potential.

    # By box. Box 1 holds all points; box b is split into 2b and 2b + 1, up to the leaves.
    cdef Py_ssize_t leaves              # Their number, and the box number of the first leaf.
    cdef const int32_t[::1] start       # By leaf, from 0: its first rank.
    cdef const double[::1] low, high    # By box, then axis.

    # By box, then side, at the present prices. A partner's *worth* to a node is the partner's
    # potential less their set dual. Sets nest, so for any nodes u and v, set_dual(u, v) >=
    # min(set_dual(u, leader), set_dual(leader, v)). Hence no partner in the box is worth more to u
    # than the greater of the leader's worth and `rest`.
    cdef int64_t[::1] potential         # The greatest potential in the box.
    cdef int32_t[::1] leader            # The position of a node with the greatest potential.
    # An upper bound on the worth to the leader of any other node in the box.
    cdef int64_t[::1] rest

    cdef inline double distance(self, double total) noexcept nogil
    cdef inline double to_point(self, Py_ssize_t here, Py_ssize_t there) noexcept nogil
    cdef inline double to_box(self, Py_ssize_t here, Py_ssize_t there, bint farthest) noexcept nogil
    cdef inline double step_to_box(
        self, Py_ssize_t here, Py_ssize_t there, bint farthest
    ) noexcept nogil
    cdef inline double between(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef inline double best_in_box(
        self, Py_ssize_t rank, Py_ssize_t box, bint farthest
    ) noexcept nogil
    cdef inline double farthest_on_sphere(self, Py_ssize_t here, Py_ssize_t there) noexcept nogil
    cdef inline Py_ssize_t side(self, Py_ssize_t node) noexcept nogil
    cdef inline Py_ssize_t far_side(self, Py_ssize_t node) noexcept nogil
    cdef inline void admit(
        self, Prices prices, Py_ssize_t half, int64_t potential, Py_ssize_t position
    ) noexcept nogil
    cdef void search(
        self, Shortlist shortlist, Py_ssize_t own, Py_ssize_t box, double best
    ) noexcept nogil
    cdef Py_ssize_t first_rank(self, Py_ssize_t box) noexcept nogil
