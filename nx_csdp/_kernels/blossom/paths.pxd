cimport cython
from libc.stdint cimport int64_t

from nx_csdp._kernels.blossom.forest cimport Forest


cdef class ShortestPaths(Forest):
    # The tree's nodes are listed in `started`, in the order in which it reached them.
    cdef int64_t end_time         # The soonest time seen so far at which the tree must stop.
    cdef Py_ssize_t last_arc      # The arc that then completes a path, or -1 at an obstacle.

    @cython.locals(scanned=Py_ssize_t, found=cython.bint)
    cdef bint seek_path(self, Py_ssize_t root, int64_t horizon, int64_t pause) noexcept nogil
    cdef void reach(self, Py_ssize_t node, Py_ssize_t label) noexcept nogil
    @cython.locals(has_blossoms=cython.bint)
    cdef void relax_arcs(self, Py_ssize_t node) noexcept nogil
    cdef void end_by(self, int64_t time, Py_ssize_t last_arc) noexcept nogil
    cdef void unlabel_all(self) noexcept nogil
