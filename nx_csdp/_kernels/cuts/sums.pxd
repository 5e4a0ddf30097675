cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.cuts.families cimport ENTERED, PART, REST, counts_cut, degree_sign


@cython.final
cdef class Sums:
    cdef const int32_t[::1] code
    cdef readonly int64_t[::1] around     # By node: the duals of the sets that hold it.
    cdef readonly int64_t[::1] folded     # The part of `around` that is from folded terms.
    cdef readonly int64_t[::1] skew       # The part of `around` that is from ENTERED terms.
    cdef readonly int64_t[::1] on_degree  # The duals on its degree; last, on the number of edges.
    cdef int64_t[::1] terms               # Where each term with a cut starts,
    cdef int64_t[::1] duals               # and its dual.
    cdef Py_ssize_t term_count

    cdef void add_up(self, const int64_t[::1] start, const int64_t[::1] cuts, const int64_t[::1] dual, const int8_t[::1] folded) noexcept nogil
    cdef void refine(self, const int64_t[::1] by_size, int32_t[::1] node_at, int32_t[::1] position, int64_t[::1] gaps, int32_t[::1] run, int32_t[:, ::1] runs) noexcept nogil
