cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t


cdef int64_t LONGEST_SEGMENT, NEIGHBOURS_TRIED


cdef class Circuit:
    cdef Py_ssize_t count              # Of all nodes, on the route or not.
    cdef Py_ssize_t layers
    cdef double[::1] amounts           # By tail, head and layer.
    cdef bint symmetric
    cdef int32_t[::1] near             # By node: `width` others, the nearest first.
    cdef Py_ssize_t width
    cdef public double[::1] guide      # By layer: its part in the length of an edge.
    cdef public double[::1] total      # By sum, of which the layers are the first.
    cdef public int32_t[::1] order     # The first `size` entries are the route.
    cdef public Py_ssize_t size
    cdef int32_t[::1] place            # By node: its index in `order`, or -1.
    cdef int32_t[::1] spare
    cdef int32_t[::1] waiting          # A stack of the nodes whose edges have changed.
    cdef Py_ssize_t waiting_count
    cdef int8_t[::1] is_waiting
    cdef public int64_t work           # The edges looked at.

    @cython.final
    cdef Py_ssize_t after(self, Py_ssize_t node) noexcept nogil
    @cython.final
    cdef Py_ssize_t before(self, Py_ssize_t node) noexcept nogil
    @cython.final
    cdef double amount(self, Py_ssize_t tail, Py_ssize_t head, Py_ssize_t layer) noexcept nogil
    @cython.final
    @cython.locals(length=double)
    cdef double length(self, Py_ssize_t tail, Py_ssize_t head) noexcept nogil
    @cython.final
    cdef void count_edge(self, Py_ssize_t tail, Py_ssize_t head, double sign) noexcept nogil
    @cython.final
    cdef void wake(self, Py_ssize_t node) noexcept nogil
    @cython.final
    cdef void insert(self, Py_ssize_t node, Py_ssize_t tail) noexcept nogil
    @cython.final
    cdef void remove(self, Py_ssize_t node) noexcept nogil
    @cython.final
    @cython.locals(best=Py_ssize_t, tried=Py_ssize_t, least=double, side=Py_ssize_t)
    cdef Py_ssize_t best_tail(self, Py_ssize_t node, bint anywhere) noexcept nogil
    @cython.final
    cdef double detour(self, Py_ssize_t node, Py_ssize_t tail) noexcept nogil
    @cython.final
    @cython.locals(filled=Py_ssize_t)
    cdef void move(self, Py_ssize_t first, Py_ssize_t span, Py_ssize_t tail, bint reverse) noexcept nogil
    @cython.final
    @cython.locals(node=Py_ssize_t, shortened=bint)
    cdef bint shorten(self) noexcept nogil
    @cython.final
    @cython.locals(side=Py_ssize_t, other=Py_ssize_t)
    cdef bint _cross(self, Py_ssize_t node) noexcept nogil
    @cython.final
    @cython.locals(low=Py_ssize_t, high=Py_ssize_t)
    cdef void _reverse(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    @cython.final
    @cython.locals(last=Py_ssize_t, other=Py_ssize_t, tried=Py_ssize_t, span=Py_ssize_t)
    cdef bint _shift(self, Py_ssize_t node) noexcept nogil
