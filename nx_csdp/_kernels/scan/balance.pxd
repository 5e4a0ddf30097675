cimport cython
from libc.stdint cimport int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.scan.selection cimport Selection


cdef class Balancer:
    cdef Adjacency adjacency
    cdef const int64_t[::1] cost          # By slot.
    cdef const int64_t[::1] lower, upper
    cdef int64_t[::1] potential
    cdef Selection thresholds             # For one node: the potential at which each edge is tight.

    cpdef int64_t sweep(self, int64_t neutral)
    @cython.locals(count=Py_ssize_t, fewest=Py_ssize_t, most=Py_ssize_t)
    cpdef Py_ssize_t unsettled(self)
    cdef int64_t balance(self, Py_ssize_t node, int64_t neutral) noexcept nogil
    cdef int64_t admitting(self, Py_ssize_t wanted, Py_ssize_t count) noexcept nogil
    cdef int64_t between_two_least(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
