cimport cython
from libc.math cimport log
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.limited.circuit cimport Circuit
from nx_csdp._kernels.search.dice cimport Dice


cdef int64_t MOST_CHANGED, FEW_MEMBERS, REFRESHED
cdef double SLIGHT, NOISE


@cython.final
cdef class Stops(Circuit):
    cdef Dice dice
    cdef double[::1] in_cost           # By layer: 1 for the weights, and otherwise 0.
    cdef double[::1] price             # By node: what it costs to have it on the route.
    cdef int8_t[::1] may_leave
    # By sum: its range, the cost of a unit out of range, and the fault of one where that may not be.
    cdef Py_ssize_t sum_count
    cdef double[::1] least, most, rate, hardness
    # What the nodes add to the sums: a run for each node, and the same nodes in a run for each sum.
    cdef int32_t[::1] node_start, node_sum, sum_start, sum_node
    cdef double[::1] node_amount

    # What the last `_weigh` found that a change adds: to the cost, to the same with the edges at
    # their lengths, to the fault, and to the sums that it takes nearer to an end of their range.
    cdef double more_cost, more_length, more_fault, more_use
    cdef double cost, fault            # Of the route, as of the last `_settle`.
    cdef double[::1] merit, mood       # By node, in `_fill`: its gain for its use, and a noise on that.
    cdef int64_t[::1] changed_in       # By node: the last trial whose first change moved it.
    cdef int64_t trial
    cdef bint is_firm                  # The first change of this trial is not to be undone yet.

    cdef public int32_t[::1] held      # The route that the trials start from.
    cdef public Py_ssize_t held_size
    cdef public int32_t[::1] best      # The least faulty route, and of those the cheapest.
    cdef public Py_ssize_t best_size
    cdef public double best_cost, best_fault
    cdef public int64_t[::1] misses    # By layer: the trials that have ended out of its range.

    @cython.locals(node=Py_ssize_t)
    cpdef void begin(self)
    @cython.locals(trials=Py_ssize_t)
    cpdef Py_ssize_t anneal(self, int64_t work, double heat)
    @cython.locals(trials=Py_ssize_t, until=int64_t, is_taken=bint)
    cdef Py_ssize_t _anneal(self, int64_t work, double heat) noexcept nogil
    cdef void _load(self) noexcept nogil
    cdef void _hold(self) noexcept nogil
    @cython.locals(energy=double, is_cheaper=bint)
    cdef double _settle(self) noexcept nogil
    cdef double _excess(self, Py_ssize_t number, double total) noexcept nogil
    cdef void _toggle(self, Py_ssize_t node, Py_ssize_t tail) noexcept nogil
    cdef void _count_node(self, Py_ssize_t node, double sign) noexcept nogil
    cdef void _weigh_sum(self, Py_ssize_t number, double change) noexcept nogil
    @cython.locals(sign=double)
    cdef void _weigh_node(self, Py_ssize_t node) noexcept nogil
    @cython.locals(sign=double, head=Py_ssize_t)
    cdef void _weigh_edges(self, Py_ssize_t node, Py_ssize_t tail) noexcept nogil
    @cython.locals(kind=Py_ssize_t, most=Py_ssize_t)
    cdef void _perturb(self) noexcept nogil
    @cython.locals(taken=Py_ssize_t, node=Py_ssize_t, following=Py_ssize_t, slot=Py_ssize_t)
    cdef void _take_out(self, Py_ssize_t most, bint in_a_row) noexcept nogil
    @cython.locals(node=Py_ssize_t)
    cdef void _put_in(self, Py_ssize_t most) noexcept nogil
    @cython.locals(first=Py_ssize_t, span=Py_ssize_t)
    cdef void _kick(self, Py_ssize_t most) noexcept nogil
    cdef void _descend(self) noexcept nogil
    @cython.locals(number=Py_ssize_t)
    cdef void _repair(self) noexcept nogil
    @cython.locals(best=Py_ssize_t, best_tail=Py_ssize_t, tail=Py_ssize_t, node=Py_ssize_t, least=double, score=double, first=Py_ssize_t, stop=Py_ssize_t, is_layer=bint, only_drops=bint)
    cdef bint _mend(self, Py_ssize_t number) noexcept nogil
    @cython.locals(best=Py_ssize_t, tail=Py_ssize_t, filled=bint)
    cdef bint _fill(self) noexcept nogil
    @cython.locals(tail=Py_ssize_t, is_barred=bint)
    cdef Py_ssize_t _rate(self, Py_ssize_t node) noexcept nogil
