cimport cython
from libc.stdint cimport int32_t

from nx_csdp._kernels.search.changes cimport Changes
from nx_csdp._kernels.search.subgraph cimport Subgraph


@cython.final
cdef class Labelling:
    cdef Subgraph subgraph
    cdef Changes changes
    cdef Py_ssize_t nodes
    cdef Py_ssize_t count         # The number of components.

    # The spanning tree, from node 0. A node counts among its own descendants.
    cdef int32_t[::1] parent, position, descendants, node_at, queue
    # The chords at position p, each as its near and far end, are those from first_chord[p].
    cdef int32_t[::1] first_chord, chord

    cdef int32_t[::1] cut         # Where the subtrees start, in rising order, perhaps repeated.
    # Run r has the positions from run_start[r] to run_start[r + 1], perhaps none.
    cdef Py_ssize_t runs, subtrees
    cdef int32_t[::1] run_start, run_subtree
    # By subtree: a union-find forest, and the number of nodes in each of its trees.
    cdef int32_t[::1] leader, size
    # By subtree: where its last run ends, and the subtree that it was cut from.
    cdef int32_t[::1] stop, above

    cdef void index(self) noexcept nogil
    cdef void find(self) noexcept nogil
    cdef Py_ssize_t list_cuts(self) noexcept nogil
    cdef void split(self, Py_ssize_t cuts) noexcept nogil
    cdef Py_ssize_t root(self, Py_ssize_t subtree) noexcept nogil
    cdef Py_ssize_t of(self, Py_ssize_t node) noexcept nogil
    cdef void join_if_chosen(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef Py_ssize_t smallest(self) noexcept nogil
