cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.scan.points cimport PointSource
from nx_csdp._kernels.scan.shortlist cimport to_cost
from nx_csdp._kernels.scan.source cimport Source

cdef int64_t WORK_BETWEEN_PAUSES, LEAST_COST


@cython.final
cdef class Pricer:
    cdef Source source
    cdef PointSource points            # The points that `source` weighs, or None.
    cdef Adjacency graph               # The source's edges, if it lists them; else None.
    cdef double scale
    cdef Adjacency known               # Edges that are never listed.
    cdef const int64_t[::1] at_head    # By node: its potential as the head of an arc.
    cdef const int64_t[::1] at_tail    # By node: its potential as the tail of an arc.
    cdef const int32_t[::1] node, rank # The nodes in the order of the boxes, and its inverse.

    # Box 1 holds all nodes, and box b is split into 2b and 2b + 1, up to the leaves. The node of
    # rank r is box 2 * leaves + r.
    cdef Py_ssize_t leaves
    cdef const int64_t[::1] first      # By leaf, from 0: its first rank.
    cdef const int32_t[::1] leaf       # By rank: its leaf, as a box.
    cdef int64_t[::1] greatest         # By box: the greatest `at_tail` of its nodes.
    cdef int64_t[::1] start            # By box: where its part of `sets` starts.
    # For each box in turn, the sets that hold all of the box but not all of its parent.
    cdef int32_t[::1] sets
    cdef const int64_t[::1] dual       # By set.

    cdef int64_t[::1] active           # By set: twice its dual if it holds the scanning node, or 0.
    cdef int32_t[::1] hidden_from      # By node: the last node that had it as a known neighbour.
    cdef Py_ssize_t own                # The node being scanned.
    cdef Py_ssize_t row                # The row of `partner` and `reduced` that is being filled.
    cdef int32_t[:, ::1] partner
    cdef int64_t[:, ::1] reduced
    # The last reduced cost in the row being filled. An arc must cost less to be listed.
    cdef int64_t limit
    cdef readonly int64_t work         # About how many numbers were read.

    @cython.locals(box=Py_ssize_t, count=Py_ssize_t)
    cpdef Py_ssize_t decompose(self, const int32_t[::1] code, const int64_t[::1] terms, int32_t[::1] held, int32_t[:, ::1] listed)
    cpdef void sort(self, const int32_t[:, ::1] listed)
    cdef bint is_full(self, const int32_t[::1] held, Py_ssize_t box) noexcept nogil
    @cython.locals(row=Py_ssize_t)
    cpdef Py_ssize_t scan(self, const int32_t[::1] nodes, int32_t[:, ::1] partner, int64_t[:, ::1] reduced)
    cpdef void add_set_duals(self, const int32_t[::1] heads, const int32_t[::1] tails, int64_t[::1] reduced)
    cdef void mark(self, int64_t factor) noexcept nogil
    @cython.locals(total=int64_t)
    cdef int64_t duals_at(self, Py_ssize_t box) noexcept nogil
    cdef int64_t duals_from(self, Py_ssize_t box) noexcept nogil
    cdef int64_t least_in(self, Py_ssize_t box) noexcept nogil
    cdef void search(self, Py_ssize_t box, int64_t least, int64_t set_dual) noexcept nogil
    cdef void offer(self, Py_ssize_t rank, int64_t set_dual) noexcept nogil
