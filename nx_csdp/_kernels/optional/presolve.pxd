cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.events cimport EventQueue

cpdef enum:
    # The kinds of step, as in `_problem/presolve_proof.py`.
    DROP_EDGE = 0
    ELIMINATE = 1
    MERGE = 2
    DROP_NODE = 3
    GONE = -1
    LONGEST_WALK = 40  # In edges.
    LOG_SIZE = 65536

cdef int64_t STAYS, LARGEST


@cython.final
cdef class Presolver:
    cdef Py_ssize_t node_count
    cdef readonly int32_t[::1] end      # By arc: the node that it is at.
    cdef readonly int64_t[::1] cost     # By edge.
    cdef readonly int64_t[::1] prize    # By node.
    # Each node's arcs form a doubly linked list, which -1 ends.
    cdef int32_t[::1] first, degree, after, before
    cdef readonly int32_t[::1] follows  # By item: itself while it is in the graph.
    cdef Py_ssize_t top                 # A node of the greatest prize.
    cdef EventQueue queue               # Due now: the nodes to test. Due later: a search's nodes.
    cdef int8_t[::1] is_searched        # By node, in this sweep.
    cdef int64_t effort
    # By node, where `seen` holds the number of the current search, or minus that once it is settled.
    cdef int64_t[::1] distance, peak, seen
    cdef int32_t[::1] came_by, depth    # The last arc of the walk, and the number of its edges.
    cdef int32_t[::1] direct            # The arc to it from the search's start, or -1.
    cdef int64_t search
    cdef readonly int32_t[::1] log      # The steps of the last `run`, in log[:logged].
    cdef readonly Py_ssize_t logged
    cdef readonly int64_t work          # About the arcs looked at.

    cpdef void begin_sweep(self, int64_t effort)
    @cython.locals(until=int64_t, node=Py_ssize_t)
    cpdef bint run(self, int64_t work)
    @cython.locals(last=Py_ssize_t, at=Py_ssize_t, following=Py_ssize_t)
    cpdef void resolve(self)
    @cython.locals(cost=int64_t, rival=Py_ssize_t)
    cdef bint eliminate(self, Py_ssize_t node) noexcept nogil
    @cython.locals(arc=Py_ssize_t, best=Py_ssize_t, second=int64_t, other=Py_ssize_t)
    cdef bint merge_nearest(self, Py_ssize_t node) noexcept nogil
    cdef inline bint is_paid(self, Py_ssize_t arc) noexcept nogil
    @cython.locals(
        found=Py_ssize_t, until=int64_t, length=int64_t, further=int64_t, step=Py_ssize_t)
    cdef Py_ssize_t nearest_terminal(self, Py_ssize_t arc, int64_t longest) noexcept nogil
    @cython.locals(
        arc=Py_ssize_t, longest=int64_t, until=int64_t, length=int64_t, further=int64_t,
        edge=Py_ssize_t)
    cdef void drop_long_edges(self, Py_ssize_t start) noexcept nogil
    @cython.locals(arc=Py_ssize_t, sparse=Py_ssize_t, rival=Py_ssize_t, until=int64_t)
    cdef bint drop_if_outdone(self, Py_ssize_t node) noexcept nogil
    @cython.locals(reached=Py_ssize_t, arc=Py_ssize_t)
    cdef bint outdoes(self, Py_ssize_t rival, Py_ssize_t node) noexcept nogil
    cdef void begin_search(self, Py_ssize_t start) noexcept nogil
    cdef inline bint is_shorter(self, Py_ssize_t node, int64_t distance) noexcept nogil
    cdef void label(self, Py_ssize_t arc, int64_t distance) noexcept nogil
    cdef Py_ssize_t settle(self) noexcept nogil
    @cython.locals(prize=int64_t)
    cdef bint merge(self, Py_ssize_t arc) noexcept nogil
    cdef void drop(self, Py_ssize_t node) noexcept nogil
    @cython.locals(edge=Py_ssize_t, twin=Py_ssize_t)
    cdef void move(self, Py_ssize_t arc, Py_ssize_t node) noexcept nogil
    @cython.locals(arc=Py_ssize_t)
    cdef Py_ssize_t edge_between(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    @cython.locals(arc=Py_ssize_t)
    cdef void remove(self, Py_ssize_t edge, Py_ssize_t follows) noexcept nogil
    cdef void link(self, Py_ssize_t arc, Py_ssize_t node) noexcept nogil
    cdef void unlink(self, Py_ssize_t arc) noexcept nogil
    cdef inline bint has_room(self) noexcept nogil
    cdef void write(self, int kind, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    @cython.locals(at=Py_ssize_t, size=Py_ssize_t)
    cdef void write_walk(self, int kind, Py_ssize_t node, Py_ssize_t last) noexcept nogil
