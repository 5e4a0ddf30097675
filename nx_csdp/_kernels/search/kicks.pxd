cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.descent cimport ROW, Descent
from nx_csdp._kernels.search.subgraph cimport LOCKED, LONGEST_MOVE, OUTSIDE

cdef Py_ssize_t KICK_SIZE, SHORTEST_REACH, REACHES, SHUFFLES, WANDER_LENGTHS, DRIFT_ODDS, DRIFT_HOPS
cdef int64_t WORK_FOR_ONE_KICK


@cython.final
cdef class KickedDescent(Descent):
    cdef int64_t random_state
    cdef public bint changed  # Has the cost changed since this was last reset?

    cpdef bint settle(self, const int32_t[::1] nodes, int64_t work)
    cpdef explore(self, int32_t[::1] nodes, int64_t work)
    cdef Py_ssize_t trace_absent_edge(self, Py_ssize_t node) noexcept nogil
    cdef Py_ssize_t random(self, Py_ssize_t count) noexcept nogil
    cdef Py_ssize_t random_candidate(self, Py_ssize_t node) noexcept nogil
    cdef bint drop_at(self, Py_ssize_t node, Py_ssize_t size) noexcept nogil
    cdef void kick(self, Py_ssize_t node) noexcept nogil
    cdef bint rejoin(self, Py_ssize_t size) noexcept nogil
    cdef void wander(self, Py_ssize_t anchor, Py_ssize_t node) noexcept nogil
    cdef Py_ssize_t random_cycle(self) noexcept nogil
