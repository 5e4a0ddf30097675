from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.blossom.blossoms cimport Blossoms
from nx_csdp._kernels.events cimport EventQueue


cdef class Forest(Blossoms):
    cdef Adjacency adjacency
    # Event v: an edge at node v may be tight. Event dummy + 1 + g: group g's z may be 0.
    cdef EventQueue events
    cdef readonly int64_t work    # Edges looked at so far.
    cdef Py_ssize_t roots         # Trees that start at a deficit, the dummy's counted as one.
    cdef int32_t[::1] started     # The names of the trees of this run, felled or not.
    cdef Py_ssize_t started_count
    # The largest absolute `level` of any group on leaving a tree, to guard against overflow.
    cdef int64_t largest

    # By labelled group.
    cdef int32_t[::1] parent_arc  # Its own arc of the edge to its parent, or -1 at a root.
    cdef int32_t[::1] tree        # A node of the root, which names the tree.
    cdef int32_t[::1] after, before  # A ring of each tree's groups, through dummy + 1 + tree.
    cdef int64_t[::1] visited     # Equals visit_count on the paths of the present search.
    cdef int64_t visit_count

    cdef void examine(self, Py_ssize_t node) noexcept nogil
    cdef void use_tight_edge(self, Py_ssize_t arc) noexcept nogil
    cdef bint leads_out(self, Py_ssize_t arc) noexcept nogil
    cdef Py_ssize_t parent(self, Py_ssize_t group) noexcept nogil
    cdef void start_tree(self, Py_ssize_t group) noexcept nogil
    cdef void plant(self, Py_ssize_t group) noexcept nogil
    cdef void grow(self, Py_ssize_t arc, Py_ssize_t tree) noexcept nogil
    cdef void enter(
        self, Py_ssize_t group, Py_ssize_t label, Py_ssize_t arc, Py_ssize_t tree
    ) noexcept nogil
    cdef void leave(self, Py_ssize_t group) noexcept nogil
    cdef void wake_side(self, Py_ssize_t group, Py_ssize_t side) noexcept nogil
    cdef Py_ssize_t common_ancestor(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef void shrink(self, Py_ssize_t arc, Py_ssize_t ancestor) noexcept nogil
    cdef void expand(self, Py_ssize_t group) noexcept nogil
    cdef void augment(self, Py_ssize_t arc) noexcept nogil
    cdef Py_ssize_t flip_to_root(self, Py_ssize_t arc) noexcept nogil
    cdef void fell(self, Py_ssize_t tree) noexcept nogil
    cdef void wake_felled(self, Py_ssize_t group) noexcept nogil
