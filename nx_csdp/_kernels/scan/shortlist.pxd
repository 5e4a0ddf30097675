cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency

cdef double LARGEST, UNLIMITED
cdef int64_t NOBODY


cpdef int64_t to_cost(double weight, double scale) noexcept nogil
cdef int64_t scramble(int64_t node) noexcept nogil


@cython.final
cdef class Prices:
    cdef readonly double scale           # Negative when maximising.
    cdef readonly int thinning
    cdef const int32_t[::1] sums    # The sums of ends that are in the sample, modulo the nodes.
    cdef const int8_t[::1] sampled  # By sum of ends, from 0 to twice the nodes.
    cdef const int64_t[::1] potential
    cdef const double[::1] rounded  # The potentials as floats, for a first filter.
    cdef double largest, greatest   # max(|potential|), and max(potential, 0).
    cdef readonly bint nested       # Is any set dual above 0?
    cdef readonly const int32_t[::1] position
    cdef const int64_t[::1] least   # [k * nodes + i]: the least set dual over 2 ** k gaps from i.
    cdef const int8_t[::1] log2

    cdef int64_t set_dual(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil


@cython.final
cdef class Shortlist:
    cdef Prices prices
    cdef Adjacency known            # Edges that are never listed.
    cdef int32_t[::1] hidden_from   # By node: the last node that had it as a known neighbour.
    cdef double[::1] row            # Scratch space for the source of weights.
    cdef Py_ssize_t node, quota, count
    cdef int64_t limit              # Only slacks below this can still get in.
    # A filter in floats: an edge to v cannot get in if 2 * scale * weight - rounded[v] > cutoff.
    cdef double cutoff
    cdef int32_t[::1] partner       # A heap of `count` entries, with the greatest slack on top.
    cdef int64_t[::1] slack
    cdef readonly int64_t work      # About how many numbers the source has read.

    cdef void begin(self, Py_ssize_t node, Py_ssize_t quota, int64_t limit) noexcept nogil
    cdef void tighten(self, int64_t limit) noexcept nogil
    cdef Py_ssize_t scattered(self, Py_ssize_t count) noexcept nogil
    cdef bint prefers_second(self, double excess, Py_ssize_t cell) noexcept nogil
    cdef int64_t worst(self) noexcept nogil
    cdef void offer(self, Py_ssize_t partner, double weight) noexcept nogil
    cdef void consider(self, Py_ssize_t partner, double weight) noexcept nogil
    cdef int64_t worth(self, int64_t potential, Py_ssize_t position) noexcept nogil
    cdef bint could_take(self, double weight, int64_t worth) noexcept nogil
