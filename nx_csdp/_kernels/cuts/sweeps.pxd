cimport cython
from libc.stdint cimport int32_t

from nx_csdp._kernels.cuts.families cimport CROSSED, PART, REST
from nx_csdp._kernels.cuts.flow cimport MOST_WORK, Flow
from nx_csdp._kernels.cuts.writer cimport Writer

cdef double MARGIN


@cython.final
cdef class Sweep(Flow):
    cdef int32_t[::1] order  # The nodes, depth first.
    cdef int32_t[::1] rank   # By node: its place in that order.

    cdef void number(self, const int32_t[::1] roots) noexcept nogil
    cdef void write_reached(self, Writer writer, int role, int other_role) noexcept nogil
    cdef Py_ssize_t root_of(self, Py_ssize_t node) noexcept nogil
    cpdef void light_cuts(self, double limit, Writer writer)
    cpdef Py_ssize_t name_light_cuts(self, double limit, Py_ssize_t place)
    cpdef void crowded_sets(self, double surplus, Writer writer)
