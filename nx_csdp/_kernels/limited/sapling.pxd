cimport cython
from libc.math cimport log
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.limited.ledger cimport Ledger


cdef int64_t LONGEST_PATH


@cython.final
cdef class Sapling(Ledger):
    cdef int8_t[::1] may_leave
    cdef int32_t[::1] members          # The first `size` are the tree's nodes.
    cdef public Py_ssize_t size
    cdef int32_t[::1] place            # By node: its index in `members`, or -1.
    cdef int32_t[::1] up               # By node: the edge to its parent, or -1 at the root.
    cdef int32_t[::1] mixed            # By node: the exclusive or of its edges. A leaf's is its edge.
    cdef int64_t[::1] seen
    cdef int64_t clock
    cdef int32_t[::1] steps            # The node and the edge of each leaf that this move changed.
    cdef Py_ssize_t step_count

    cdef public int32_t[::1] best      # By node of the cheapest tree that breaks none: it, and `up`.
    cdef public Py_ssize_t best_size

    cpdef void plant(self, Py_ssize_t root)
    cpdef void attach(self, Py_ssize_t node, Py_ssize_t edge)
    cpdef void anneal(self, int64_t moves, double heat)
    cpdef double mean_price(self)
    @cython.locals(allowed=double, kind=Py_ssize_t, at=Py_ssize_t)
    cdef void _move(self, double heat) noexcept nogil
    cdef void _keep_if_best(self) noexcept nogil
    cdef void _count_edge(self, Py_ssize_t edge, int sign) noexcept nogil
    cdef void _toggle(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    cdef void _step(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    @cython.locals(node=Py_ssize_t, edge=Py_ssize_t)
    cdef void _grow(self) noexcept nogil
    @cython.locals(node=Py_ssize_t, edge=Py_ssize_t)
    cdef void _prune(self) noexcept nogil
    @cython.locals(node=Py_ssize_t, other=Py_ssize_t, edge=Py_ssize_t, last=Py_ssize_t, length=Py_ssize_t)
    cdef void _rewire(self, double allowed) noexcept nogil
    @cython.locals(climber=Py_ssize_t, length=Py_ssize_t)
    cdef Py_ssize_t _height(self, Py_ssize_t node, Py_ssize_t other) noexcept nogil
