cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.repair cimport Repair

cdef Py_ssize_t KICK_SIZE, SHORTEST_REACH, REACHES, SHUFFLES, KICKS_IN_SHAKE, DRIFT_ODDS, DRIFT_HOPS
cdef int64_t WORK_FOR_ONE_KICK


@cython.final
cdef class KickedDescent(Repair):
    cdef public bint changed  # Has the cost changed since this was last reset?

    cpdef bint settle(self, int64_t work)
    cpdef wake(self, const int32_t[::1] nodes)
    @cython.locals(count=Py_ssize_t)
    cpdef bint explore(self, int32_t[::1] nodes, int64_t work, bint only_repairs)
    cpdef Py_ssize_t scramble(self, const int32_t[::1] nodes, int64_t work)
    cpdef shake(self, Py_ssize_t node)
    cdef void kick(self, Py_ssize_t node) noexcept nogil
    cdef bint rejoin(self, Py_ssize_t size) noexcept nogil
