from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.descent cimport ROW, Descent
from nx_csdp._kernels.search.dice cimport Dice
from nx_csdp._kernels.search.subgraph cimport LOCKED, LONGEST_MOVE, OUTSIDE, PENALTY

cdef Py_ssize_t WANDER_LENGTHS, LONGEST_STEP, DRAWS, REROUTE_PASSES


cdef class Repair(Descent):
    cdef Dice dice
    # The `subgraph.work` before which no reroute is tried. After a failed reroute, wandering gets
    # as much work as the reroute took.
    cdef int64_t next_reroute
    cdef int32_t[::1] parent         # By node: the next towards the root of a spanning tree.
    cdef int32_t[::1] displaced_by   # By node: the orphan that would take its place, or -1.
    cdef int32_t[::1] queue

    cdef Py_ssize_t random_candidate(self, Py_ssize_t node) noexcept nogil
    cdef bint drop_at(self, Py_ssize_t node, Py_ssize_t size) noexcept nogil
    cdef bint repair(self, Py_ssize_t node, Py_ssize_t stranger) noexcept nogil
    cdef void hang_from(self, Py_ssize_t root) noexcept nogil
    cdef bint reroute(self, Py_ssize_t anchor, Py_ssize_t orphan) noexcept nogil
    cdef bint is_one_way(self, Py_ssize_t host) noexcept nogil
    cdef bint has_place(self, Py_ssize_t anchor, Py_ssize_t host) noexcept nogil
    cdef bint settle_at(self, Py_ssize_t anchor, Py_ssize_t node, Py_ssize_t host) noexcept nogil
    cdef bint make_reroute(self, Py_ssize_t anchor, Py_ssize_t size) noexcept nogil
    cdef void wander(self, Py_ssize_t anchor, Py_ssize_t node) noexcept nogil
    cdef Py_ssize_t random_cycle(self, bint may_be_absent) noexcept nogil
    cdef Py_ssize_t trace_absent_edge(self, Py_ssize_t node) noexcept nogil
