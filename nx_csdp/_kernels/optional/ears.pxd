cimport cython
from libc.stdint cimport int32_t

from nx_csdp._kernels.optional.trees cimport Tree

cdef double ENDLESS


cdef class Ears(Tree):
    # By node, in a depth-first search: its place in the order, the least place that its subtree
    # has an edge to, and its next slot to look at.
    cdef int32_t[::1] rank, low, next_slot

    @cython.locals(_=Py_ssize_t, start=Py_ssize_t, size=Py_ssize_t, node=Py_ssize_t)
    cpdef bint close(self, double until)
    @cython.locals(_=Py_ssize_t, node=Py_ssize_t, noise=double, place=Py_ssize_t)
    cdef bint recreate(self, double allowed, Py_ssize_t largest_piece) noexcept nogil
    @cython.locals(node=Py_ssize_t)
    cdef Py_ssize_t any_node(self) noexcept nogil
    @cython.locals(prize=double)
    cdef bint tie_back(self, Py_ssize_t size, double longest, double noise) noexcept nogil
    @cython.locals(skipped=Py_ssize_t, spent=double)
    cdef void drop_needless_path(self, Py_ssize_t node) noexcept nogil
    @cython.locals(node=Py_ssize_t, count=Py_ssize_t, other=Py_ssize_t, first=Py_ssize_t)
    cdef Py_ssize_t thin_piece(self, Py_ssize_t start) noexcept nogil
