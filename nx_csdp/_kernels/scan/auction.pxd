cimport cython
from libc.stdint cimport int8_t, int64_t

from nx_csdp._kernels.scan.balance cimport Balancer
from nx_csdp._kernels.events cimport EventQueue

cdef int64_t FAR, WORK_BETWEEN_SIGNALS


@cython.final
cdef class Auction(Balancer):
    cdef Py_ssize_t nodes
    cdef int64_t epsilon, neutral, radius
    cdef int64_t work             # Edges looked at so far.
    # By copy: node v has the copies 2v and 2v + 1, and only copies of unlike parity are joined.
    cdef int64_t[::1] price, degree
    cdef readonly int8_t[::1] taken  # By arc: is its end's even copy joined to the far odd one?
    cdef EventQueue bidders

    cpdef int64_t run(self, int64_t epsilon, int64_t neutral, int64_t radius, int64_t work)
    cdef void reconsider(self) noexcept nogil
    cdef bint is_unhappy(self, Py_ssize_t copy, Py_ssize_t direction) noexcept nogil
    cdef void bid(self, Py_ssize_t copy, Py_ssize_t direction) noexcept nogil
