cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.search.changes cimport Changes
from nx_csdp._kernels.search.components cimport Labelling
from nx_csdp._kernels.search.cycles cimport Cycles
from nx_csdp._kernels.search.dice cimport Dice
from nx_csdp._kernels.search.members cimport Members
from nx_csdp._kernels.search.network cimport Network
from nx_csdp._kernels.search.subgraph cimport LOCKED, OUTSIDE

cdef double LEAST_LOSS


@cython.final
cdef class Crossover:
    cdef readonly Network child   # The first parent, with the current child's changes.
    cdef Members members
    cdef Cycles cycles
    cdef Changes changes
    cdef Labelling components
    cdef readonly Dice dice
    cdef bint count_is_free       # May the number of edges change?
    cdef bint bridgeless          # Does every exchange between two components join them?
    cdef Py_ssize_t brood, reach  # `Params.brood` and `Params.joining_reach`.

    # Node v's candidates have the places first[v] .. first[v + 1] - 1.
    cdef const int64_t[::1] first, candidate_price
    cdef const int32_t[::1] candidate

    # The child being built. Gains are floats, as a long cycle's could overflow an integer.
    cdef int32_t[::1] order       # The cycles, shuffled.
    cdef int32_t[::1] block       # The cycles that the child applies (Nagata's E-set).
    cdef int8_t[::1] in_block
    cdef Py_ssize_t block_size
    cdef double gain
    cdef Py_ssize_t surplus       # The child's number of edges, less its parent's.

    # The best exchange so far: the ends of its link, and the mates that they drop.
    cdef int32_t[::1] exchange
    cdef double best_saving
    cdef int64_t[::1] inside      # By node: `stamp` if it is in the component and within reach.
    cdef int64_t stamp

    # The changes that make the best child of the brood so far.
    cdef double best_score
    cdef Py_ssize_t best_count
    cdef int32_t[::1] best_end
    cdef int8_t[::1] best_is_taken

    cpdef Py_ssize_t cross(self, const int32_t[::1] pairs, int64_t work)
    cdef void improve(self, Py_ssize_t member, Py_ssize_t other) noexcept nogil
    cdef void try_child(self, Py_ssize_t cycle, bint as_block) noexcept nogil
    cdef void choose_block(self, Py_ssize_t centre, bint with_neighbours) noexcept nogil
    cdef void add_cycle(self, Py_ssize_t cycle) noexcept nogil
    cdef bint apply_block(self) noexcept nogil
    cdef bint join(self, Py_ssize_t component) noexcept nogil
    cdef inline void consider_links(self, Py_ssize_t node, Py_ssize_t component) noexcept nogil
    cdef inline Py_ssize_t mate_at(self, Py_ssize_t node, Py_ssize_t slot) noexcept nogil
    cdef inline double freed_at(self, Py_ssize_t node, Py_ssize_t slot) noexcept nogil
    cdef void consider(
        self, Py_ssize_t one, Py_ssize_t other, Py_ssize_t one_mate, Py_ssize_t other_mate,
        double saving,
    ) noexcept nogil
    cdef double entropy_lost(self, Py_ssize_t mark) noexcept nogil
    cdef bint keeps_the_rule(self, Py_ssize_t mark) noexcept nogil
