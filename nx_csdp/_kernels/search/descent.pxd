cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.events cimport EventQueue
from nx_csdp._kernels.search.subgraph cimport LOCKED, LONGEST_MOVE, OUTSIDE, Subgraph

cdef Py_ssize_t DEPTH, JOURNAL_MOVES, ROW
cdef int64_t WORK_FOR_ONE_START


cdef class Descent:
    cdef Subgraph subgraph
    cdef bint has_ranges          # May a move change a degree?
    cdef bint count_is_free       # May a move change the number of edges?
    cdef EventQueue unsettled     # Nodes from which a move may gain.
    cdef int64_t gained           # The fall in cost by the journal's moves.
    cdef Py_ssize_t longest_chain
    # The value of `subgraph.work` at which the present chain is given up.
    cdef int64_t patience

    # Node v's candidates have the places first[v] .. first[v + 1] - 1, by rising reduced cost.
    cdef const int64_t[::1] first, candidate_price
    cdef const int32_t[::1] candidate

    # By node: the last anchor from which a move ended at it, and the reduced cost between the two.
    cdef int32_t[::1] last_anchor
    cdef int64_t[::1] closing_price

    # Moves that can be undone, one in each row: the size, then the dropped and taken edges.
    cdef int32_t[::1] journal
    cdef Py_ssize_t moves
    cdef Py_ssize_t chain_start   # The first of the moves that the present chain has made.
    # What the chain's moves saved. Uncompiled runs check each gain against this.
    cdef int64_t chain_saving
    cdef int64_t best_partial        # The gain before closing of the move in the row after the last.

    cdef bint descend(self, int64_t until) noexcept nogil
    cdef void improve_at(self, Py_ssize_t node) noexcept nogil
    cdef bint follow_chain(self, Py_ssize_t anchor, Py_ssize_t node, int64_t partial) noexcept nogil
    cdef bint extend(self, Py_ssize_t size, int64_t partial) noexcept nogil
    cdef bint close(self, Py_ssize_t size, int64_t partial) noexcept nogil
    cdef bint close_by_rising(self, Py_ssize_t size, int64_t partial) noexcept nogil
    cdef bint close_by_falling(self, Py_ssize_t size, int64_t partial) noexcept nogil
    cdef bint finish(self, Py_ssize_t size, int64_t gain, bint lacks_an_edge) noexcept nogil
    cdef void make(self, Py_ssize_t size, int64_t gain) noexcept nogil
    cdef int64_t mend(self, Py_ssize_t size, int64_t gain) noexcept nogil
    cdef bint chain_took(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef void note(self, Py_ssize_t size) noexcept nogil
    cdef void replay(self, bint backwards) noexcept nogil
    cdef void wake_since(self, Py_ssize_t moves) noexcept nogil
    cdef void undo_to(self, Py_ssize_t moves) noexcept nogil
