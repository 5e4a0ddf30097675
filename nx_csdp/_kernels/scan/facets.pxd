cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t

from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef double ROUNDING, ENDLESS


@cython.final
cdef class FacetSource(Source):
    cdef Source exact
    cdef double error
    cdef bint whole                 # Are all weights whole numbers?
    cdef Py_ssize_t facets, dimensions, split
    cdef const double[::1] point    # By node, then axis.
    cdef const double[::1] normal   # By facet, then axis.
    # The number of leaves, which is also the cell number of the first leaf.
    cdef Py_ssize_t leaves
    cdef const int32_t[::1] start   # By leaf: its first rank.

    # At the present prices.
    cdef const int32_t[::1] node    # By rank, in the order of the positions.
    cdef double unit                # What a unit of distance takes off a cost.
    cdef double margin              # How far a cost may lie below the facets' own.
    # By side, facet and cell: the greatest of the cell's heights, as costs, plus potentials.
    cdef double[::1] greatest

    cdef inline double height(self, Py_ssize_t node, Py_ssize_t facet) noexcept nogil
    cdef inline Py_ssize_t tree_of(self, Py_ssize_t facet, bint is_below_split) noexcept nogil
    cdef inline bint far_side(self, Py_ssize_t node) noexcept nogil
    @cython.locals(side=Py_ssize_t)
    cdef void fill_trees(self, Prices prices, Py_ssize_t facet) noexcept nogil
    cdef void search(
        self, Shortlist shortlist, Py_ssize_t tree, double own, Py_ssize_t cell, Py_ssize_t width
    ) noexcept nogil
    cdef inline void offer_leaf(self, Shortlist shortlist, Py_ssize_t leaf) noexcept nogil
    cdef inline double least_slack(
        self, Shortlist shortlist, Py_ssize_t tree, double own, Py_ssize_t cell, Py_ssize_t width
    ) noexcept nogil
    cdef inline bint could_take(self, Shortlist shortlist, double own, double slack) noexcept nogil
