cimport cython
from libc.math cimport fabs, fabsf, sqrtf
from libc.stdint cimport int32_t

from nx_csdp._kernels.scan.selection cimport Selection
from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef Py_ssize_t SHORTEST_RUN, GROUP
cdef float OFFERED, NEVER
cdef double ALIKE, LARGEST_KEY, LEEWAY

@cython.locals(half=float, one=float, margin=float, half_turn=float, per_square=float, nudge=float, twelfth=float, rest=float, a0=float, a1=float, a2=float, a3=float, a4=float, a5=float, a6=float, a7=float, chord=float, x=float, less=float, arc=float, by_series=float)
cpdef void chords_to_arcs(float[::1] squares, double zoom)


@cython.final
cdef class ProductSource(Source):
    cdef Source exact
    cdef Py_ssize_t work_of_weight
    cdef Prices prices
    cdef bint rooted
    cdef float sign                # -1 when maximising.
    cdef double length, unit       # What a key of 1 is as a weight, and as a cost.
    cdef const float[::1] squares  # By row, then column.
    cdef Py_ssize_t row            # Where the present node's row starts.

    # By column.
    cdef const int32_t[::1] node, position
    cdef const float[::1] potential  # In keys, rounded up.
    cdef float[::1] key

    # By node: one node at the same point, the same for all copies of that point.
    cdef const int32_t[::1] original
    # By node: the original from which the shortlist's row holds the distance to this node.
    cdef int32_t[::1] weighed_for

    # By group. Column c is in group c % groups, so that one cluster's columns are in many.
    cdef Py_ssize_t groups
    cdef float[::1] least          # No key in the group is less.
    cdef float[::1] folded         # Scratch space: the least keys of several groups.
    cdef Selection selection

    @cython.locals(done=double, wanted=Py_ssize_t)
    cdef void find_best(self, Shortlist shortlist) noexcept nogil
    cdef inline double highest_key(self, Shortlist shortlist) noexcept nogil
    @cython.locals(start=Py_ssize_t, sampled=cython.bint)
    cdef void find_keys(self, Shortlist shortlist) noexcept nogil
    cdef void fill_run(self, Shortlist shortlist, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef double set_dual(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    @cython.locals(zero=float, root=float)
    cdef void fill_keys(self, Py_ssize_t start, Py_ssize_t stop, float set_dual) noexcept nogil
    cdef double guess(self, Py_ssize_t wanted) noexcept nogil
    cdef void offer_up_to(self, Shortlist shortlist, double highest) noexcept nogil
    cdef void offer_column(self, Shortlist shortlist, Py_ssize_t column) noexcept nogil
    cdef double weight_to(self, Shortlist shortlist, Py_ssize_t partner) noexcept nogil
    cdef void offer_again(self, Shortlist shortlist) noexcept nogil
