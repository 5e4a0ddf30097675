cimport cython
from libc.math cimport asin, atan2, cos, pi, sin, sqrt

from nx_csdp._kernels.scan.wedges cimport WedgeSource

cdef double BY_PLACE, ROUNDING, ENDLESS


cdef class LuneSource(WedgeSource):
    cdef double[::1] ahead   # By cell, then axis: the direction from the apex towards the cell.

    # By cell. The ends of its arc are rim_depth * ahead +- rim_radius * axis + height * apex.
    cdef double[::1] height  # The cosine of its least reach.
    cdef double[::1] length  # Its greatest reach less its least.

    cdef void enclose(self, Py_ssize_t cell, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    @cython.locals(is_polar=cython.bint)
    cdef void stand_at_mean(self, Py_ssize_t cell, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef double focal_length(
        self, Py_ssize_t cell, Py_ssize_t start, Py_ssize_t stop
    ) noexcept nogil
    @cython.locals(widest=Py_ssize_t)
    cdef void choose_keys(self, Py_ssize_t cell, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef inline double feature(self, Py_ssize_t rank, Py_ssize_t number) noexcept nogil
    cdef double reach(self, Py_ssize_t cell, Py_ssize_t rank) noexcept nogil
    cdef double farthest(self, Py_ssize_t cell, Py_ssize_t own) noexcept nogil
    cdef double distance(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil


cdef double arc_at_most(double chord) noexcept nogil
cdef double dot(
    const double[::1] ones, Py_ssize_t one, const double[::1] others, Py_ssize_t other
) noexcept nogil
cdef void cross(
    const double[::1] ones, const double[::1] others, double[::1] products, Py_ssize_t cell
) noexcept nogil
cdef bint normalise(double[::1] vectors, Py_ssize_t cell) noexcept nogil
