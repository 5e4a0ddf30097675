cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t


cdef class Blossoms:
    cdef Py_ssize_t dummy        # The last node. Items with higher numbers are blossoms.
    cdef int64_t now              # The clock that moves labelled duals.

    # By edge or arc.
    cdef int32_t[::1] end         # The node at an arc's end of its edge.
    cdef int64_t[::1] cost        # Even.
    cdef int8_t[::1] sign         # +1 if the edge is left out, -1 if chosen.

    # By node.
    cdef int32_t[::1] group       # The node that stands for its outermost item.
    cdef int64_t[::1] frozen      # y while inside a blossom, otherwise 0.
    cdef int64_t[::1] offset      # The sum of z around the node, less that around its group.
    cdef int32_t[::1] next_member # Chains each item's nodes, from first to last.

    # By group.
    cdef int32_t[::1] top         # The outermost item.
    cdef int8_t[::1] label        # The speed of that item's dual: +1, -1 or 0.
    cdef int64_t[::1] level       # level + label * now is y of a lone node, else its sum of z.
    cdef int32_t[::1] deficit     # Degree wanted less degree held; -1, 0 or 1 for a blossom.

    # By item.
    cdef int32_t[::1] first, last, size
    cdef int32_t[::1] leader      # Its group when outermost: the leader of its largest child.
    cdef int32_t[::1] pivot       # The pivot's arc on the inside, or -1 if it has a deficit.
    cdef int32_t[::1] base        # The child that the cycle's present signs suit as pivot holder.
    cdef int32_t[::1] following, preceding  # Its neighbours on its parent's cycle.
    cdef int32_t[::1] link        # Its own arc of the cycle edge to the following child.
    cdef int64_t[::1] z_inside    # The leader's sum of z below this item.
    # z_inside plus the item's own z. Kept up to date only while the item is nested.
    cdef int64_t[::1] z_with_own
    cdef int32_t[::1] unused      # A stack of free blossom numbers.
    cdef Py_ssize_t unused_count

    cdef Py_ssize_t side(self, Py_ssize_t arc) noexcept nogil
    cdef int64_t slack(self, Py_ssize_t edge) noexcept nogil
    cdef int64_t dual(self, Py_ssize_t group) noexcept nogil
    cdef void relabel(self, Py_ssize_t group, Py_ssize_t label) noexcept nogil
    cdef void join(self, Py_ssize_t child, Py_ssize_t arc, Py_ssize_t following) noexcept nogil
    cdef Py_ssize_t nest(self, Py_ssize_t base, Py_ssize_t pivot) noexcept nogil
    cdef Py_ssize_t split(self, Py_ssize_t group) noexcept nogil
    cdef void regroup(self, Py_ssize_t item, Py_ssize_t group, int64_t shift) noexcept nogil
    cdef Py_ssize_t cycle_arc(self, Py_ssize_t child, bint forward) noexcept nogil
    @cython.locals(forward=cython.bint, was_pivot=cython.bint)
    cdef void rebase(self, Py_ssize_t blossom, Py_ssize_t holder) noexcept nogil
