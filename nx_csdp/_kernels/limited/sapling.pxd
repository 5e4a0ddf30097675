cimport cython
from libc.math cimport log
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.search.dice cimport Dice


cdef int64_t LONGEST_PATH
cdef double SLIGHT


@cython.final
cdef class Sapling:
    cdef Dice dice
    # An *item* is a node, or `count` plus an edge.
    cdef Py_ssize_t count
    cdef int32_t[::1] end              # Two for each edge.
    cdef int32_t[::1] start, incident  # A run of edges for each node, the most promising first.
    cdef int8_t[::1] may_leave
    cdef double[::1] price             # By item.
    cdef int32_t[::1] item_start, item_row
    cdef double[::1] item_value        # A run for each item: what it adds to some rows.
    cdef public double[::1] lack       # By row: its right-hand side less what the tree adds to it.
    cdef public double[::1] rate       # By row: the energy of each unit that it lacks.
    cdef int8_t[::1] is_hard
    cdef public int64_t[::1] misses    # By row: the slices that have ended with it lacking.

    cdef int32_t[::1] members          # The first `size` are the tree's nodes.
    cdef public Py_ssize_t size
    cdef int32_t[::1] place            # By node: its index in `members`, or -1.
    cdef int32_t[::1] up               # By node: the edge to its parent, or -1 at the root.
    cdef int32_t[::1] degree
    cdef int32_t[::1] mixed            # By node: the exclusive or of its edges. A leaf's is its edge.
    cdef int64_t[::1] seen
    cdef int64_t clock
    cdef int32_t[::1] steps            # The node and the edge of each leaf that this move changed.
    cdef Py_ssize_t step_count

    cdef double cost                   # Of the items, and of the rows that have a penalty.
    cdef double pressure               # The energy of the other rows.
    cdef Py_ssize_t broken             # The number of those that lack anything.
    cdef public int32_t[::1] best      # By node of the cheapest tree that breaks none: it, and `up`.
    cdef public Py_ssize_t best_size
    cdef public double best_cost
    cdef public int64_t work

    cpdef void plant(self, Py_ssize_t root)
    cpdef void attach(self, Py_ssize_t node, Py_ssize_t edge)
    cpdef void anneal(self, int64_t moves, double heat)
    cpdef double mean_price(self)
    cdef void _reprice(self) noexcept nogil
    @cython.locals(allowed=double, kind=Py_ssize_t, at=Py_ssize_t)
    cdef void _move(self, double heat) noexcept nogil
    cdef void _keep_if_best(self) noexcept nogil
    @cython.locals(before=double, after=double)
    cdef void _count(self, Py_ssize_t item, double sign) noexcept nogil
    cdef void _count_edge(self, Py_ssize_t edge, int sign) noexcept nogil
    cdef Py_ssize_t _other(self, Py_ssize_t edge, Py_ssize_t node) noexcept nogil
    cdef void _toggle(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    cdef void _step(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    @cython.locals(size=Py_ssize_t)
    cdef Py_ssize_t _some_edge(self, Py_ssize_t node) noexcept nogil
    @cython.locals(node=Py_ssize_t, edge=Py_ssize_t)
    cdef void _grow(self) noexcept nogil
    @cython.locals(node=Py_ssize_t, edge=Py_ssize_t)
    cdef void _prune(self) noexcept nogil
    @cython.locals(node=Py_ssize_t, other=Py_ssize_t, edge=Py_ssize_t, last=Py_ssize_t, length=Py_ssize_t)
    cdef void _rewire(self, double allowed) noexcept nogil
    @cython.locals(climber=Py_ssize_t, length=Py_ssize_t)
    cdef Py_ssize_t _height(self, Py_ssize_t node, Py_ssize_t other) noexcept nogil
