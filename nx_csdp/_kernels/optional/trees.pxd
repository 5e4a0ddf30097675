cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.events cimport EventQueue
from nx_csdp._kernels.search.dice cimport Dice

cpdef enum:
    MOST_PATHS = 6     # The most key paths that one change takes out.
    LONGEST_WALK = 12  # The most edges in a random walk to a node close by.

cdef double ENDLESS


cdef class Tree:
    cdef Adjacency graph
    cdef EventQueue queue
    cdef Dice dice
    cdef const int32_t[::1] end      # By arc: the node that it leaves.
    cdef const int64_t[::1] cost     # By edge.
    cdef const double[::1] prize     # By node.
    cdef const int64_t[::1] toll
    cdef const int32_t[::1] cap
    cdef Py_ssize_t source
    cdef readonly int8_t[::1] used   # By edge: is it in the tree?
    cdef readonly int32_t[::1] degree
    cdef int32_t[::1] entered        # By node: the tree's edges of which it is the second end.
    cdef Py_ssize_t node_count       # The number of nodes that have an edge of the tree.
    cdef Py_ssize_t edge_count
    # By node, where `seen` holds the number of the current search.
    cdef int64_t[::1] distance, seen
    cdef readonly int32_t[::1] came_by
    cdef int64_t search
    cdef readonly int32_t[::1] piece  # The nodes last listed; by `span`, in Prim's order.
    cdef double[::1] worth           # By node: the prizes less the costs of its best subtree.
    # The change under way: the edges put in or taken out, and the nodes where pieces were cut off.
    cdef int32_t[::1] toggled, stubs
    cdef Py_ssize_t toggled_count, stub_count
    # What the change under way adds in edge costs and tolls, and what it loses in prizes.
    cdef double spent, forgone
    # The number of required nodes that the change under way leaves with no edge.
    cdef Py_ssize_t missing
    # The chance that a search for another piece goes on past a node that has two edges or more.
    cdef double reluctance
    cdef readonly int64_t work       # About the arcs looked at.

    cpdef void take(self, const int8_t[::1] used)
    @cython.locals(
        node=Py_ssize_t, arc=Py_ssize_t, has_passed=bint, is_new=bint, length=double,
        further=int64_t)
    cpdef bint grow(self, Py_ssize_t root, const int8_t[::1] wanted, const double[::1] share)
    @cython.locals(base=Py_ssize_t)
    cdef bint attach(self, Py_ssize_t node, Py_ssize_t root) noexcept nogil
    @cython.locals(count=Py_ssize_t)
    cpdef void span(self, Py_ssize_t root, const int8_t[::1] kept)
    @cython.locals(node=Py_ssize_t, top=Py_ssize_t)
    cpdef Py_ssize_t prune(self, Py_ssize_t root)
    @cython.locals(until=int64_t, allowed=double, joined=bint)
    cpdef void rebuild(self, int64_t work, double threshold, Py_ssize_t largest_piece)
    @cython.locals(_=Py_ssize_t)
    cdef void ruin(self, Py_ssize_t node) noexcept nogil
    @cython.locals(node=Py_ssize_t, limit=Py_ssize_t, first_limit=Py_ssize_t, noise=double)
    cdef bint recreate(self, double allowed, Py_ssize_t largest_piece) noexcept nogil
    cdef bint is_apart(self) noexcept nogil
    cdef Py_ssize_t strip(self, Py_ssize_t node, bint if_it_gains) noexcept nogil
    @cython.locals(_=Py_ssize_t, first=Py_ssize_t)
    cdef Py_ssize_t wander(self, Py_ssize_t node) noexcept nogil
    @cython.locals(head=Py_ssize_t, size=Py_ssize_t)
    cdef Py_ssize_t collect(self, Py_ssize_t node, Py_ssize_t limit) noexcept nogil
    @cython.locals(place=Py_ssize_t, found=Py_ssize_t, node=Py_ssize_t, length=int64_t,
                   is_in_piece=bint, passed=Py_ssize_t)
    cdef bint join(self, Py_ssize_t size, double longest, double noise) noexcept nogil
    cdef void reach(self, Py_ssize_t node, int64_t distance, Py_ssize_t arc) noexcept nogil
    cdef Py_ssize_t nearest(self) noexcept nogil
    @cython.locals(slot=Py_ssize_t)
    cdef Py_ssize_t used_arc(self, Py_ssize_t node, Py_ssize_t skipped) noexcept nogil
    cdef void toggle(self, Py_ssize_t edge) noexcept nogil
    @cython.locals(sign=int, arc=Py_ssize_t)
    cdef void flip(self, Py_ssize_t edge) noexcept nogil
