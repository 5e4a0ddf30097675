cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.blossom.paths cimport ShortestPaths

cdef int64_t DUAL_LIMIT, WORK_BETWEEN_SIGNALS


@cython.final
cdef class Matcher(ShortestPaths):
    cdef int32_t[::1] doubtful    # A stack of the pivots of dropped blossoms, to be checked again.
    cdef Py_ssize_t doubtful_count
    cdef int8_t[::1] stuck_label  # By node: its group's label when the last run ended.
    cdef int64_t[::1] position    # By node: its place in an order that keeps blossoms together.
    cdef int64_t[::1] listing     # Rows of start, stop, z and pivot arc.

    @cython.locals(largest=int64_t)
    cdef int64_t largest_dual(self) noexcept nogil
    @cython.locals(count=Py_ssize_t)
    cpdef Py_ssize_t unmet(self)
    @cython.locals(count=Py_ssize_t)
    cpdef Py_ssize_t unmet_alone(self)
    @cython.locals(is_alone=cython.bint)
    cdef void list_node_duals(self, int64_t[::1] dual) noexcept nogil
    cdef void begin(self, const int64_t[::1] potential, const int64_t[::1] degree) noexcept nogil
    cdef void flip(self, Py_ssize_t edge) noexcept nogil
    cdef void restore_slack(self, Py_ssize_t edge) noexcept nogil
    cdef void drop_blossom(self, Py_ssize_t group) noexcept nogil
    cdef void flip_useful_ties(self) noexcept nogil
    @cython.locals(idle=cython.bint)
    cdef void plant_all(self, Py_ssize_t parity) noexcept nogil
    @cython.locals(is_plain=cython.bint)
    cdef void search_from(self, Py_ssize_t root, int64_t pause) noexcept nogil
    cdef bint advance(self, int64_t horizon, int64_t pause) noexcept nogil
    cdef void fell_all(self) noexcept nogil
    cdef Py_ssize_t list_blossoms(self, int32_t[::1] stack) noexcept nogil
    cpdef run_until(self, int64_t horizon)
    @cython.locals(node=Py_ssize_t)
    cpdef search_nearby(self, int64_t budget)
