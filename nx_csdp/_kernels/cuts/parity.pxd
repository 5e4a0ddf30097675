cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t

from nx_csdp._kernels.adjacency cimport Adjacency
from nx_csdp._kernels.cuts.families cimport CROSSED, HANDLE, HIGH, LOW, PAIR, TOOTH
from nx_csdp._kernels.cuts.flow cimport MOST_WORK
from nx_csdp._kernels.cuts.writer cimport Writer

cdef double MARGIN


cdef class Parity:
    cdef Adjacency graph
    cdef const double[::1] x          # By edge.
    # By node: the distance from its degree to the nearer end of its range.
    cdef const double[::1] distance
    # By node: the nearer end as LOW or HIGH, or -1 for a fixed degree.
    cdef const int8_t[::1] nearer
    cdef const int8_t[::1] odd        # By node: whether the nearer end is odd.
    # By node: how much farther the other end of its range is, if the ends differ in parity.
    cdef const double[::1] turning
    cdef Writer writer

    cdef int8_t[::1] in_handle        # By node.
    cdef int32_t[::1] tooth           # By node, or -1.
    cdef int32_t[::1] sides           # By tooth: its nodes out of the handle, then those in it.
    cdef double[::1] tooth_cut        # By tooth: the sum of x over its cut.
    cdef Py_ssize_t tooth_count
    cdef int32_t[::1] members         # The nodes that have been in the handle or a tooth.
    cdef Py_ssize_t member_count      # The length of `members` in use.
    cdef int8_t[::1] is_member
    # The arc whose role `slack` switched to put the parity right, or -1.
    cdef Py_ssize_t turned_arc
    # The node that `slack` switched to the other end of its range for the parity, or -1.
    cdef Py_ssize_t turned_node
    cdef readonly int64_t work

    cdef void place(self, Py_ssize_t node, int in_handle, Py_ssize_t tooth) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void drop_poor_teeth(self, Py_ssize_t smallest) noexcept nogil
    cdef double slack(self) noexcept nogil
    cdef bint may_pair(self, Py_ssize_t node, Py_ssize_t other) noexcept nogil
    cdef bint is_pair(self, Py_ssize_t node, Py_ssize_t slot) noexcept nogil
    cdef void write(self) noexcept nogil
    @cython.locals(opened=bint)
    cdef void write_ends(self, int role) noexcept nogil
    cdef void settle(self) noexcept nogil
    cpdef void try_handles(self, const int32_t[::1] nodes, const int64_t[:, ::1] handles, const int64_t[:, ::1] teeth)
    @cython.locals(slack=double, odd=int)
    cpdef void try_sets(self, const int32_t[::1] code, const int64_t[::1] start, int need)
