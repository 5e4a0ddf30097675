cimport cython
from libc.stdint cimport int8_t, int32_t


@cython.final
cdef class Ring:
    cdef Py_ssize_t nodes
    cdef int32_t[::1] listed          # The nodes as they lay when the blocks were last laid out.
    cdef int32_t[::1] index, block    # By node: its place in that list, and its block.

    # By block. It holds listed[low : high + 1].
    cdef Py_ssize_t blocks, block_size
    cdef int32_t[::1] low, high
    cdef int32_t[::1] base            # A node's position is base + way * index, wrapped.
    cdef int8_t[::1] way              # +1 or -1.
    cdef int32_t[::1] after, before   # Its neighbours around the ring.
    cdef int32_t[::1] moving          # The blocks that a rearrangement is about to lay down.
    cdef Py_ssize_t moving_count

    cdef void lay_out(self) noexcept nogil
    cdef inline Py_ssize_t position(self, Py_ssize_t node) noexcept nogil
    cdef void make_room(self, Py_ssize_t cuts) noexcept nogil
    cdef void cut_after(self, Py_ssize_t node) noexcept nogil
    cdef void lift(self, Py_ssize_t entry, Py_ssize_t exit, bint backwards) noexcept nogil
    cdef Py_ssize_t lay_between(self, Py_ssize_t last, Py_ssize_t first) noexcept nogil
