cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

cdef int MAY_LEAVE, MAY_ENTER
cdef int64_t NO_ARC, FARTHEST, WORK_BETWEEN_SIGNALS


@cython.final
cdef class Transport:
    cdef Py_ssize_t rows, width     # The width counts the columns and the source.
    cdef Py_ssize_t source, sink    # The nodes after the columns.
    cdef bint counted               # Is the number of edges fixed?
    cdef readonly int64_t work

    # By row, then column or source.
    cdef const int64_t[::1] cost
    cdef int8_t[::1] state          # MAY_LEAVE and MAY_ENTER; neither where there is no edge.

    # By row.
    cdef const int64_t[::1] row_lower, row_upper
    cdef int64_t[::1] degree

    # By column.
    cdef const int64_t[::1] lower, upper
    cdef int64_t[::1] passed        # The flow to the sink, always within the column's range.

    # By node. No arc costs less than its head's price less its tail's.
    cdef int64_t[::1] price, excess, distance
    cdef int32_t[::1] before        # On the shortest path.
    cdef int8_t[::1] settled

    # For each tail, a tournament tree over the rows. Branch b has the children 2b and 2b + 1.
    # A leaf holds `height` rows, and the first leaf is branch number `leaves`.
    cdef Py_ssize_t height, leaves
    cdef int64_t[::1] least         # By tail, branch and head: the cheapest move of those rows.

    cdef void start(self) noexcept nogil
    cdef void fill_trees(self) noexcept nogil
    cdef void fill_row_prices(self, int64_t[::1] prices) noexcept nogil
    @cython.locals(best=Py_ssize_t, needed=cython.bint)
    cdef void take_best(self, Py_ssize_t row) noexcept nogil
    cdef void move(self, Py_ssize_t row, Py_ssize_t tail, Py_ssize_t head) noexcept nogil
    cdef void mark_range(self, Py_ssize_t row) noexcept nogil
    @cython.locals(end=Py_ssize_t)
    cpdef run(self)
    @cython.locals(tail=Py_ssize_t)
    cdef Py_ssize_t shortest_path(self) noexcept nogil
    cdef bint raise_prices(self, int64_t reached) noexcept nogil
    cdef inline int64_t arc_cost(self, Py_ssize_t tail, Py_ssize_t head) noexcept nogil
    cdef void augment(self, Py_ssize_t head) noexcept nogil
    @cython.locals(branch=Py_ssize_t)
    cdef void move_cheapest(self, Py_ssize_t tail, Py_ssize_t head) noexcept nogil
    cdef inline int64_t move_cost(
        self, Py_ssize_t row, Py_ssize_t tail, Py_ssize_t head
    ) noexcept nogil
    cdef inline Py_ssize_t place(self, Py_ssize_t tail, Py_ssize_t branch) noexcept nogil
    cdef void fill_leaf(self, Py_ssize_t tail, Py_ssize_t leaf) noexcept nogil
    cdef void fill_branch(self, Py_ssize_t tail, Py_ssize_t branch) noexcept nogil
