cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.events cimport EventQueue


@cython.final
cdef class Ascent:
    cdef Adjacency graph
    cdef EventQueue queue
    cdef readonly int64_t[::1] reduced    # By arc: its cost less its charges. Never negative.
    cdef const int32_t[::1] arc_size      # By arc: how much it counts in `entering`.
    cdef readonly int8_t[::1] is_source   # By node: the root, or a terminal that will rise.
    cdef int8_t[::1] inside
    cdef readonly int32_t[::1] members    # Of the last moat, highest first,
    cdef readonly Py_ssize_t size         # their number,
    cdef readonly Py_ssize_t entering     # and the size of the arcs that enter them.
    cdef readonly int64_t[::1] height     # By node, in the last moat.
    cdef readonly int64_t work            # Arcs looked at.

    @cython.locals(met=Py_ssize_t, node=Py_ssize_t, now=int64_t, due=int64_t)
    cpdef Py_ssize_t rise(self, Py_ssize_t terminal, int64_t most_height, Py_ssize_t most_arcs)
    @cython.locals(due=int64_t)
    cdef void take_in(self, Py_ssize_t node, int64_t now) noexcept nogil
    @cython.locals(step=int64_t)
    cdef void charge(self, int64_t now) noexcept nogil


@cython.locals(work=int64_t, place=Py_ssize_t)
cpdef int64_t add_climbs(
    Adjacency graph, const int64_t[::1] start, const int32_t[::1] members,
    const int64_t[::1] heights, int64_t[::1] zeros, int64_t[::1] by_edge)
