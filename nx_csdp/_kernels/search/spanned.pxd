cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.euler_tour cimport EulerTour
from nx_csdp._kernels.search.network cimport Network
from nx_csdp._kernels.search.subgraph cimport LONGEST_MOVE, OUTSIDE


@cython.final
cdef class SpannedNetwork(Network):
    cdef EulerTour tour
    cdef int32_t[::1] half        # By slot: its half-edge, one of its node's own.
    cdef const int64_t[::1] salt  # By node. An edge's label is the product of its ends'.

    # The tree's edges that the move in hand drops. One side of each has the positions above `low`
    # and up to `high`, and the labels of the chords that leave it add up to `crossing`.
    cdef Py_ssize_t cuts
    cdef int32_t[::1] low, high
    cdef int64_t[::1] crossing

    # A basis over GF(2): vectors of bits, each reduced by those before it.
    cdef int64_t[::1] basis
    cdef Py_ssize_t rank

    @cython.locals(chords=int64_t)
    cdef int64_t list_cuts(self, Py_ssize_t size) noexcept nogil
    cdef inline void toggle(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    @cython.locals(crossed=int64_t)
    cdef inline int64_t cuts_between(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef inline bint extends_basis(self, int64_t vector) noexcept nogil
    cdef void find_replacements(self, Py_ssize_t size) noexcept nogil
    cdef void enter(self, Py_ssize_t one, Py_ssize_t other, bint in_tree) noexcept nogil
