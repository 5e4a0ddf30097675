cimport cython
from libc.math cimport log
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.limited.ledger cimport Ledger


cpdef enum:
    ROOT = -1
    ABSENT = -2
cdef int64_t LONGEST_PATH, LARGEST_BRANCH, MOST_CHILDREN, NEAR


@cython.final
cdef class Sapling(Ledger):
    cdef int8_t[::1] may_leave
    cdef int32_t[::1] members          # The first `size` are the tree's nodes.
    cdef public Py_ssize_t size
    cdef int32_t[::1] place            # By node of the tree: its index in `members`.
    cdef int32_t[::1] up               # By node: the edge to its parent, or ROOT, or ABSENT.
    cdef int32_t[::1] mixed            # By node: the exclusive or of its edges. A leaf's is its edge.
    cdef int64_t[::1] seen             # By node: the `clock` when it was last marked.
    cdef int64_t clock
    cdef int32_t[::1] orphans          # The children of the node that is leaving.
    cdef int32_t[::1] branch           # The nodes that `_lop` has found so far.
    cdef int32_t[::1] steps            # Each node that this move changed, and its `up` before.
    cdef Py_ssize_t step_count

    cdef public int32_t[::1] best      # By node of the cheapest tree that breaks none: it, and `up`.
    cdef public Py_ssize_t best_size
    cdef int64_t recorded_at           # The `work` when `best` was last written.

    cpdef void plant(self, const int64_t[::1] nodes, const int64_t[::1] edges)
    cpdef void anneal(self, int64_t moves, double heat)
    cpdef double mean_price(self)
    @cython.locals(allowed=double, kind=Py_ssize_t)
    cdef void _move(self, double heat) noexcept nogil
    cdef void _undo_to(self, Py_ssize_t steps) noexcept nogil
    cdef void _keep_if_best(self) noexcept nogil
    cdef void _count_edge(self, Py_ssize_t edge, int sign) noexcept nogil
    cdef void _set(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    cdef void _step(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    cdef inline Py_ssize_t _parent(self, Py_ssize_t node) noexcept nogil
    @cython.locals(first=Py_ssize_t, slot=Py_ssize_t)
    cdef void _join(self, Py_ssize_t node, Py_ssize_t edge) noexcept nogil
    @cython.locals(count=Py_ssize_t, anchor=Py_ssize_t, left=Py_ssize_t)
    cdef bint _leave(self, Py_ssize_t node) noexcept nogil
    @cython.locals(rest=Py_ssize_t, slot=Py_ssize_t, found=Py_ssize_t)
    cdef void _list_children(self, Py_ssize_t node, Py_ssize_t count) noexcept nogil
    @cython.locals(best=Py_ssize_t, best_edge=Py_ssize_t, slot=Py_ssize_t)
    cdef bint _hang_an_orphan(self, Py_ssize_t count) noexcept nogil
    @cython.locals(node=Py_ssize_t, edge=Py_ssize_t)
    cdef void _grow(self) noexcept nogil
    @cython.locals(node=Py_ssize_t, edge=Py_ssize_t, is_leaf=bint)
    cdef void _prune(self) noexcept nogil
    @cython.locals(top=Py_ssize_t, node=Py_ssize_t, size=Py_ssize_t, done=Py_ssize_t, slot=Py_ssize_t, until=Py_ssize_t)
    cdef void _lop(self) noexcept nogil
    @cython.locals(new=Py_ssize_t, edge=Py_ssize_t, slot=Py_ssize_t)
    cdef void _replace(self) noexcept nogil
    @cython.locals(node=Py_ssize_t, other=Py_ssize_t, edge=Py_ssize_t, last=Py_ssize_t, climbed=Py_ssize_t)
    cdef void _rewire(self, double allowed) noexcept nogil
    @cython.locals(climber=Py_ssize_t, length=Py_ssize_t)
    cdef Py_ssize_t _height(self, Py_ssize_t node, Py_ssize_t other) noexcept nogil
