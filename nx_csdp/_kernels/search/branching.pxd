cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.dilation cimport Dilation
from nx_csdp._kernels.search.one_tree cimport OneTree

cdef int64_t FAR, HALF_FAR
cdef double PROGRESS, FIRST_RISE
cdef Py_ssize_t PATIENCE


@cython.final
cdef class Branching(OneTree):
    cdef int64_t target             # A step is closed once its bound reaches this.
    cdef int64_t cheapest           # The cost of the best subgraph found that meets the degrees.
    cdef double largest             # The greatest magnitude of a price.
    cdef readonly bint found        # The last run stopped at such a subgraph, which is `chosen`.
    cdef readonly bint ended        # Every branch is closed, or the search has given up.
    cdef readonly bint proved       # Every branch is closed.

    cdef int32_t[::1] trail         # The pairs that are fixed, in order.
    cdef Py_ssize_t fixed
    cdef int32_t[::1] open_step     # A stack of the steps whose second branch is still to come.
    cdef int32_t[::1] open_fixed    # By open step: the length of `trail` when it was split.
    cdef Py_ssize_t depth

    # A row for each step, parents first: the nodes' prices, the edge price, and the pair or -1.
    cdef int64_t[::1] record
    cdef Py_ssize_t steps, most_steps

    cdef Dilation ascent
    cdef int32_t[::1] uses          # By pair: how many subgraphs of this ascent have held it.
    cdef Py_ssize_t trials          # The number of subgraphs in this ascent.
    cdef int64_t[::1] heaviest      # By two places in Prim's order: the dearest key between them.

    cpdef run(self, int64_t target, int64_t work)
    cdef void step(self) noexcept nogil
    cdef void backtrack(self) noexcept nogil
    cdef void fix(self, Py_ssize_t one, Py_ssize_t other, int64_t key) noexcept nogil
    @cython.locals(held=Py_ssize_t, free=Py_ssize_t, before=Py_ssize_t)
    cdef bint propagate(self) noexcept nogil
    @cython.locals(highest=int64_t, mark=int64_t, stalled=Py_ssize_t)
    cdef int64_t ascend(self) noexcept nogil
    cdef bint meets_degrees(self) noexcept nogil
    @cython.locals(is_kinked=cython.bint)
    cdef bint move_prices(self, double gap) noexcept nogil
    cdef void restore_prices(self, Py_ssize_t step) noexcept nogil
    @cython.locals(place=Py_ssize_t, earlier=Py_ssize_t)
    cdef void eliminate(self, int64_t room) noexcept nogil
    @cython.locals(is_free=cython.bint)
    cdef void drop_if_dear(
        self, Py_ssize_t one, Py_ssize_t other, int64_t displaced, int64_t room
    ) noexcept nogil
    @cython.locals(best=Py_ssize_t, most=Py_ssize_t)
    cdef Py_ssize_t most_doubtful(self) noexcept nogil
