cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.scan.shortlist cimport to_cost
from nx_csdp._kernels.scan.source cimport Source

cdef Py_ssize_t OUTSIDE, LONGEST_MOVE
cdef int64_t PENALTY, LOCKED


cdef class Subgraph:
    cdef Source source
    cdef double scale
    cdef const int64_t[::1] potential
    cdef readonly int64_t work    # Edges looked at so far.
    cdef public int64_t weighing  # What computing one weight adds to `work`.

    # Node v has the slots from start[v], of which the first degree[v] are in use.
    cdef const int64_t[::1] start, lower
    cdef int64_t[::1] degree
    cdef int32_t[::1] mate        # By slot: the far end of a chosen edge.
    cdef int64_t[::1] price       # By slot: its reduced cost, or LOCKED if it is required.

    cdef Py_ssize_t landmarks
    cdef const int32_t[::1] hops  # By node, then landmark: the edges on a path between them.
    cdef int64_t hop_cost

    # The move in hand: edges to drop and to take, as pairs of entries.
    cdef int32_t[::1] dropped, taken
    # The nodes that the move in hand would cut off, where known:
    # stranded[first_stranded:last_stranded].
    cdef int32_t[::1] stranded
    cdef Py_ssize_t first_stranded, last_stranded

    cdef int64_t reduced(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef int64_t cost(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef int64_t penalty(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef int64_t saving(self, Py_ssize_t size) noexcept nogil
    cdef Py_ssize_t absent_mate(self, Py_ssize_t node) noexcept nogil
    cdef Py_ssize_t slot_of(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef Py_ssize_t slots_in_play(self, Py_ssize_t node) noexcept nogil
    cdef bint can_rise(self, Py_ssize_t node, Py_ssize_t steps) noexcept nogil
    cdef bint can_fall(self, Py_ssize_t node, Py_ssize_t steps) noexcept nogil
    cdef Py_ssize_t rise_in(self, Py_ssize_t size, Py_ssize_t node) noexcept nogil
    cdef bint drops(self, Py_ssize_t size, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef bint can_take(self, Py_ssize_t size, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef bint allows(self, Py_ssize_t size) noexcept nogil
    cdef void find_stranded(self, Py_ssize_t size) noexcept nogil
    cdef bint is_stranded(self, Py_ssize_t node) noexcept nogil
    cdef void apply(self, Py_ssize_t size) noexcept nogil
    cdef void attach(self, Py_ssize_t one, Py_ssize_t other, int64_t price) noexcept nogil
    cdef void detach(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef void reload(self) noexcept nogil
    cpdef load(self, const int32_t[::1] end, const int8_t[::1] required)
