cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.search.dice cimport Dice


cdef double SLIGHT
cdef int64_t MOST_PEERS


cdef class Ledger:
    cdef Dice dice
    cdef Py_ssize_t count              # Of the nodes. An *item* is a node, or `count` plus an edge.
    cdef int32_t[::1] end              # Two for each edge.
    cdef double[::1] burden            # By edge: the less it is, the likelier the edge is of use.
    cdef int32_t[::1] start, incident  # A run of edges for each node, the least burden first.
    cdef int32_t[::1] degree
    cdef double[::1] price             # By item.
    cdef int32_t[::1] item_start, item_row
    cdef double[::1] item_value        # A run for each item: what it adds to some rows.
    cdef int32_t[::1] row_start, row_node  # A run for each row: the nodes that add to it.
    cdef public double[::1] lack       # By row: its right-hand side less what the items add to it.
    cdef public double[::1] rate       # By row: the energy of each unit that it lacks.
    cdef int8_t[::1] is_hard

    cdef double spent                  # The prices of the items.
    cdef double cost                   # That, and the energy of the rows that have a penalty.
    cdef double pressure               # The energy of the other rows.
    cdef Py_ssize_t broken             # The number of those that lack anything.
    cdef public double best_cost       # The least cost with none broken.
    cdef public int64_t work

    @cython.final
    @cython.locals(before=double, after=double)
    cdef void enter(self, Py_ssize_t item, double sign) noexcept nogil
    @cython.final
    cdef void reprice(self) noexcept nogil
    @cython.final
    cdef bint is_record(self) noexcept nogil
    @cython.final
    cdef Py_ssize_t other(self, Py_ssize_t edge, Py_ssize_t node) noexcept nogil
    @cython.final
    @cython.locals(rows=Py_ssize_t, size=Py_ssize_t)
    cdef Py_ssize_t some_peer(self, Py_ssize_t node) noexcept nogil
    @cython.final
    @cython.locals(size=Py_ssize_t)
    cdef Py_ssize_t some_edge(self, Py_ssize_t node) noexcept nogil
