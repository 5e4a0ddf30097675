cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist

cdef double ABSENT
cdef int64_t WORK_BETWEEN_PAUSES, WORK_OF_WEIGHING, EDGES_BETWEEN_SIGNALS


cdef class Source:
    cdef double weight(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef void offer_edges(self, Shortlist shortlist) noexcept nogil
    cpdef prepare(self, Prices prices)
    @cython.locals(edge=Py_ssize_t, pause=Py_ssize_t)
    cpdef weigh(self, const int32_t[::1] end, double[::1] weights)
    @cython.locals(row=Py_ssize_t)
    cpdef Py_ssize_t scan(
        self, Shortlist shortlist, const int32_t[::1] nodes, const int64_t[::1] start,
        const int64_t[::1] limit, int32_t[::1] partner, int64_t[::1] slack,
    )


@cython.final
cdef class EdgeSource(Source):
    cdef readonly Adjacency adjacency  # Neighbours in rising order.
    cdef const double[::1] weights     # By slot.


@cython.final
cdef class SampleSource(Source):
    cdef Source whole
