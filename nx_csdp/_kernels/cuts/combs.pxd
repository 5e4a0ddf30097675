cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.cuts.families cimport HANDLE, PAIR, TOOTH
from nx_csdp._kernels.cuts.parity cimport Parity

cdef double EVEN, PROMISING
cdef int PASSES, EVEN_MOVES


cdef class Combs(Parity):
    cdef int32_t[::1] waiting   # A circular queue of the nodes to look at.
    cdef int8_t[::1] is_waiting
    cdef Py_ssize_t head        # The place in `waiting` of the queue's front.
    cdef Py_ssize_t waiting_count

    cdef void settle(self) noexcept nogil
    @cython.locals(free=bint)
    cdef void load(self, const int32_t[::1] code, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    @cython.locals(free=bint)
    cdef void pairs_to_teeth(self) noexcept nogil
    cdef void wake(self, Py_ssize_t node) noexcept nogil
    @cython.locals(same_side=bint)
    cdef double walk(self, int growing) noexcept nogil
    @cython.locals(best=double, best_change=double, best_side=int, best_tooth=int, new_side=int, tooth=int, growth=int)
    cdef double move(self, Py_ssize_t node, int growing) noexcept nogil
    @cython.locals(change=double, cuts=int)
    cdef double change(self, Py_ssize_t node, int in_handle, Py_ssize_t tooth) noexcept nogil
    cpdef void try_cuts(self, const int32_t[::1] code, const int64_t[::1] start, const int64_t[::1] cuts)
