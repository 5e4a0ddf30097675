cimport cython
from libc.stdint cimport int32_t

from nx_csdp._kernels.search.ring cimport Ring
from nx_csdp._kernels.search.subgraph cimport LONGEST_MOVE, Subgraph


@cython.final
cdef class Tour(Subgraph):
    cdef Ring ring

    # The pieces that the move in hand leaves. Piece i runs from just after cut[i] to cut[i + 1].
    cdef int32_t[::1] cut
    cdef int32_t[::1] tip         # Entries 2i and 2i + 1: piece i's first node and its last.
    # The tips by which the new cycle enters the pieces, starting with the longest piece.
    cdef int32_t[::1] route

    cdef Py_ssize_t split(self, Py_ssize_t size) noexcept nogil
