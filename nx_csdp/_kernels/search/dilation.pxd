cimport cython
from libc.math cimport sqrt

cdef double SHRINKING, LONGER, SHORTER


@cython.final
cdef class Dilation:
    cdef Py_ssize_t count
    cdef double[::1] slope      # The subgradient, which the caller writes.
    # The caller moves by direction * stride. It has length 1 in the metric.
    cdef double[::1] direction
    cdef double stride
    cdef Py_ssize_t strides     # The number of strides taken in the present direction.
    cdef double[::1] metric     # Symmetric, by rows. It turns a slope into a direction.
    cdef double[::1] change     # The slope where this direction began; then the change since.
    cdef double[::1] image

    cdef bint begin(self, double rise) noexcept nogil
    cdef bint turn(self) noexcept nogil
    @cython.locals(steepness=double)
    cdef double aim(self) noexcept nogil
    cdef double transform(self) noexcept nogil
