cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.cuts.flow cimport MOST_WORK

cdef double MARGIN


@cython.final
cdef class Shrinking:
    cdef Adjacency graph
    cdef const int32_t[::1] end        # By arc: the node that it leaves.
    cdef const double[::1] x           # By edge.
    cdef readonly int32_t[::1] group   # By node: one node of its group, the same for all.
    cdef int32_t[::1] following        # By node: the next of its group, round a ring.
    cdef int32_t[::1] size             # By group.
    # By group: the sum of x from it to the two groups being tried; 0 between trials.
    cdef double[::1] shared
    cdef int32_t[::1] neighbours       # The groups for which `shared` is not 0.
    cdef readonly int64_t work

    cdef void unite(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef Py_ssize_t gather(self, Py_ssize_t group, Py_ssize_t count) noexcept nogil
    cpdef void take_sets(self, const int32_t[::1] code, const int64_t[::1] terms)
    cpdef void merge(self, const int64_t[::1] edges, double weight)
