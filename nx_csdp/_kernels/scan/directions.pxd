cimport cython
from libc.stdint cimport int32_t

cdef enum:
    LISTED = 8
cdef double ENDLESS


@cython.final
cdef class Directions:
    cdef Py_ssize_t count
    # By direction. The first comes again at the end.
    cdef const double[::1] cosine, sine, offset
    # By the middle direction of an arc: no height within it is above the greater of those at its
    # ends, times `stretch`, plus `bulge`.
    cdef double[::1] stretch, bulge
    cdef double x, y                # The point being searched for.
    cdef double[::1] best           # The point's greatest heights so far, in falling order.
    cdef int32_t[::1] which         # The direction of each height in `best`.

    cdef void bound_arc(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil
    @cython.locals(point=Py_ssize_t)
    cdef void fill(self, const double[::1] points, int32_t[::1] listed, double[::1] heights)
    cdef inline double height(self, Py_ssize_t direction) noexcept nogil
    @cython.locals(place=Py_ssize_t)
    cdef void search(
        self, Py_ssize_t first, Py_ssize_t last, double at_first, double at_last
    ) noexcept nogil
