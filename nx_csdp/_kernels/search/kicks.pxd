cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.descent cimport Descent
from nx_csdp._kernels.search.subgraph cimport LOCKED

cdef Py_ssize_t KICK_SIZE, LONGEST_WALK, SHUFFLES
cdef int64_t WORK_FOR_ONE_KICK


@cython.final
cdef class KickedDescent(Descent):
    cdef int64_t random_state

    cpdef bint settle(self, const int32_t[::1] nodes, int64_t work)
    cpdef explore(self, const int32_t[::1] nodes, int64_t work)
    cdef Py_ssize_t random(self, Py_ssize_t count) noexcept nogil
    cdef bint kick(self, Py_ssize_t node) noexcept nogil
    cdef bint drop_near(self, Py_ssize_t node, Py_ssize_t size) noexcept nogil
    cdef bint rejoin(self, Py_ssize_t size) noexcept nogil
