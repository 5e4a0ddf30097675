cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.cuts.families cimport counts_cut

cpdef enum:
    NOW, FIRST, STEP, MOVED, LEAST, MOST, KINK, CEILING
    REDUCED = 3
cdef int MOST_TRIALS

@cython.locals(written=Py_ssize_t, term=Py_ssize_t, stop=Py_ssize_t)
cpdef Py_ssize_t list_arcs(Adjacency graph, const int32_t[::1] code, const int64_t[::1] cut_start, int64_t[::1] inside, int64_t[::1] start, int32_t[::1] arcs)


@cython.final
cdef class Programme:
    cdef readonly const int64_t[::1] start  # By row: where its arcs start; last, where all end.
    cdef readonly const int32_t[::1] arcs   # Those that enter its set.
    cdef const int8_t[::1] undirected       # By row: do their reverses count too?
    cdef const int8_t[::1] required         # By edge.
    cdef public double price                # Of the number of edges: it moves every node's kink.
    cdef double[::1] ahead                  # By arc: its value, extrapolated from its last step,
    cdef double[::1] paid                   # and what the duals have taken off it since their start.
    cdef double[:, ::1] columns             # The table of the variables that are no arcs.
    cdef const int64_t[::1] entry_row       # Their coefficients, in any order.
    cdef const int64_t[::1] entry_column
    cdef const double[::1] entry_value
    cdef double[::1] column_ahead           # As `ahead` and `paid`, by column.
    cdef double[::1] column_paid
    cdef const int64_t[::1] amount_row      # The coefficients on whole edges, in any order.
    cdef const int64_t[::1] amount_edge
    cdef const double[::1] amount
    cdef readonly int64_t work              # Entries looked at.

    @cython.locals(total=double)
    cdef inline double activity(self, Py_ssize_t row, const double[::1] by_arc) noexcept nogil
    cdef inline void pay(self, Py_ssize_t row, double amount, double[::1] by_arc) noexcept nogil
    cpdef void add_up(self, const double[::1] by_arc, double[::1] by_row)
    cpdef void spread(self, const double[::1] by_row, double[::1] by_arc)
    @cython.locals(share=double, reflected=double, moved=double, row=Py_ssize_t, arc=Py_ssize_t)
    cpdef void iterate(self, double[:, ::1] primal, double[:, ::1] dual, Py_ssize_t nodes, double degrees, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t last)
    @cython.locals(one=double, other=double, both=double, value=double, arc=Py_ssize_t, at=Py_ssize_t)
    cdef void step_edges(self, double[:, ::1] primal, double share, double reflected) noexcept nogil
    @cython.locals(value=double)
    cdef void step_columns(self, double share, double reflected) noexcept nogil
    @cython.locals(below=double, above=double, missing=double, slope=double, up=double, down=double, price=double)
    cdef void find_price(self, double[:, ::1] dual, Py_ssize_t nodes, double degrees) noexcept nogil
    @cython.locals(count=Py_ssize_t, gain=double)
    cpdef void lower(self, const int64_t[::1] rows, const int64_t[::1] sides, double[::1] room, double[::1] reduced)
    cdef double largest(self, Py_ssize_t count, Py_ssize_t passed) noexcept nogil
