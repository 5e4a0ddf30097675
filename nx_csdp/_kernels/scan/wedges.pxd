cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t

from nx_csdp._kernels.scan.selection cimport Selection
from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist, scramble
from nx_csdp._kernels.scan.source cimport Source

cdef enum:
    AXES = 3  # Known to the compiler, which then unrolls the loops.
cdef double ROUNDING, NEAR_APEX, ENDLESS


cdef class WedgeSource(Source):
    cdef Source exact
    cdef double diameter            # No two points are further apart.
    # The number of leaves, which is also the cell number of the first leaf.
    cdef Py_ssize_t leaves
    cdef Py_ssize_t levels          # Below the root: the logarithm of `leaves`.
    cdef const int32_t[::1] start   # By leaf: its first rank.
    cdef const int32_t[::1] rank    # By node.

    # By rank, in an order in which each cell's points are consecutive.
    cdef readonly const int32_t[::1] node
    cdef const double[::1] point, outward  # By rank, then axis.
    cdef double[::1] potential
    cdef double[::1] key            # While building: what a cell is halved by.
    cdef Selection selection        # While building: the keys, and the ranks that they came from.

    # By cell, then axis: the cone's apex, and its axis as a unit vector.
    cdef double[::1] apex, axis

    # By cell.
    cdef double[::1] least_reach
    # The rim of the cap: its depth along the axis, and its radius. Both are 0 if no cone will do.
    cdef double[::1] rim_depth, rim_radius
    # The greatest over the cell's points of the potential plus the reach, as a cost.
    cdef double[::1] greatest
    cdef int32_t[::1] first, last   # The least and greatest position of the cell's points.

    cdef void build_level(self, Py_ssize_t cells)
    cdef void enclose(self, Py_ssize_t cell, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef double focal_length(
        self, Py_ssize_t cell, Py_ssize_t start, Py_ssize_t stop
    ) noexcept nogil
    cdef double reach(self, Py_ssize_t cell, Py_ssize_t rank) noexcept nogil
    cdef inline double depth(self, Py_ssize_t cell, Py_ssize_t rank) noexcept nogil
    cdef inline double square_from_axis(
        self, Py_ssize_t cell, Py_ssize_t rank, double depth
    ) noexcept nogil
    cdef inline double cosine(self, Py_ssize_t cell, Py_ssize_t rank) noexcept nogil
    @cython.locals(widest=Py_ssize_t)
    cdef void choose_keys(self, Py_ssize_t cell, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef inline double far_side(
        self, Py_ssize_t cell, Py_ssize_t rank, Py_ssize_t axis
    ) noexcept nogil
    cdef void halve(self, Py_ssize_t start, Py_ssize_t middle, Py_ssize_t stop) noexcept nogil
    cdef void search(self, Shortlist shortlist, Py_ssize_t own, Py_ssize_t cell) noexcept nogil
    cdef inline double least_key(
        self, Shortlist shortlist, Py_ssize_t own, Py_ssize_t cell
    ) noexcept nogil
    cdef double farthest(self, Py_ssize_t cell, Py_ssize_t own) noexcept nogil
    cdef double distance(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
