cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.scan.selection cimport Selection

cdef int64_t FAR, HALF_FAR


cdef class OneTree:
    cdef Py_ssize_t count
    cdef Py_ssize_t special       # The node that takes two edges and is not in the tree, or -1.
    cdef Py_ssize_t fewest, most  # Limits on the number of edges in an answer.
    cdef readonly int64_t work    # Pairs looked at so far.

    # By pair: u * count + v, kept alike both ways round.
    cdef const int64_t[::1] cost  # FAR where there is no edge.
    cdef int64_t[::1] key         # The cost if the edge is free, FAR if it is out, -FAR if it is in.
    cdef Py_ssize_t forced        # The number of edges that are fixed in.
    cdef int8_t[::1] is_chosen    # All 0 between calls.

    # By node.
    cdef const int64_t[::1] lower, upper
    cdef int64_t[::1] price
    cdef int64_t[::1] degree      # In the chosen edges.

    # By place in Prim's order.
    cdef int32_t[::1] order
    cdef int32_t[::1] parent      # The place from which it is best reached.
    cdef int64_t[::1] distance    # The reduced key of the edge from `parent`.

    cdef int32_t[::1] chosen      # The pairs of the last relaxed subgraph, smaller end first.
    cdef Py_ssize_t chosen_count
    cdef int64_t chosen_cost
    cdef int64_t edge_price       # No free edge left out is cheaper, and no extra one dearer.
    cdef int64_t second           # The reduced key of the special node's dearer edge.
    cdef Selection spare

    cpdef int64_t value_at(self, const int64_t[::1] price)
    @cython.locals(value=int64_t, exists=cython.bint)
    cdef int64_t relax(self) noexcept nogil
    cdef inline int64_t reduced(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef inline void choose(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    @cython.locals(size=Py_ssize_t, nearest=Py_ssize_t, least=int64_t, key=int64_t)
    cdef bint span(self) noexcept nogil
    @cython.locals(first=Py_ssize_t, second=Py_ssize_t, least=int64_t)
    cdef bint attach_special(self) noexcept nogil
    @cython.locals(free=Py_ssize_t, gaining=Py_ssize_t, missing=Py_ssize_t, is_free=cython.bint)
    cdef bint fill(self) noexcept nogil
    @cython.locals(is_wanted=cython.bint)
    cdef void choose_below(self, int64_t limit, Py_ssize_t until) noexcept nogil
