cimport cython
from libc.stdint cimport int32_t

from nx_csdp._kernels.scan.selection cimport Selection

cdef Py_ssize_t SAMPLE


@cython.final
cdef class Boxes:
    cdef readonly Py_ssize_t dimensions
    # The number of leaves, which is also the box number of the first leaf.
    cdef readonly Py_ssize_t leaves
    cdef const double[::1] given         # By node, then axis.
    cdef readonly int32_t[::1] node      # By rank: the order of the points.
    cdef readonly double[::1] low, high  # By box, then axis.
    cdef double[::1] along               # By rank: the coordinate on the axis being split.
    cdef Selection selection

    cdef void halve_all(self, Py_ssize_t boxes)
    @cython.locals(widest=Py_ssize_t)
    cdef Py_ssize_t widest_axis(
        self, Py_ssize_t box, Py_ssize_t start, Py_ssize_t stop
    ) noexcept nogil
    cdef void halve(
        self, Py_ssize_t start, Py_ssize_t middle, Py_ssize_t stop, Py_ssize_t axis
    ) noexcept nogil
    cdef void enclose(
        self, Py_ssize_t box, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t stride
    ) noexcept nogil
    cdef void enclose_all(self) noexcept nogil
