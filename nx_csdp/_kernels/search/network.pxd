cimport cython
from libc.stdint cimport int32_t, int64_t

from nx_csdp._kernels.search.subgraph cimport OUTSIDE, Subgraph

cdef int REFUSED, TAKEN, NEEDLESS
cdef int64_t PATIENCE, NEAREST_HORIZON, HUB, WORK_BETWEEN_PAUSES


cdef class Network(Subgraph):
    cdef Py_ssize_t connectivity, node_connectivity, nodes
    cdef int64_t stamp            # A new one for each move, path and search; marks need no wiping.
    cdef int64_t[::1] in_move     # By node: move_stamp if the move changes its edges.
    cdef int64_t move_stamp

    # A search from both ends. Side s keeps its queue in queue[s * nodes : length[s]].
    cdef int64_t[::1] seen        # By node: stamp + the side that reached it.
    cdef int32_t[::1] came_from, queue
    cdef int64_t[::1] head, length
    cdef Py_ssize_t horizon       # A search gives up once one side has expanded `horizon` nodes.
    cdef Py_ssize_t meeting_near, meeting_far  # The edge on which the sides met, from side 0.

    # The paths found so far, whose edges the next path may use only backwards.
    cdef int64_t[::1] on_path     # By node: path_stamp if any path leaves it.
    cdef int32_t[::1] exits       # By node on a path: the number of paths that leave it.
    cdef int32_t[::1] successor   # By exit, then node: the next node on that path.
    cdef int32_t[::1] predecessor # By node of a lone path: the one before; at its start, itself.
    cdef int64_t path_stamp
    cdef bint shuns_nodes         # Must the next path also avoid the earlier path's nodes?

    cpdef bint join(
        self, Py_ssize_t one, Py_ssize_t other, Py_ssize_t one_mate, Py_ssize_t other_mate
    )
    @cython.locals(is_safe=bint)
    cpdef bint exchange(
        self, Py_ssize_t one, Py_ssize_t other, Py_ssize_t one_mate, Py_ssize_t other_mate
    )
    @cython.locals(legal=bint)
    cdef bint is_safe(
        self, Py_ssize_t one, Py_ssize_t other, Py_ssize_t one_mate, Py_ssize_t other_mate
    ) noexcept nogil
    cdef int try_join(
        self, Py_ssize_t one, Py_ssize_t other, Py_ssize_t one_mate, Py_ssize_t other_mate
    ) noexcept nogil
    @cython.locals(row=Py_ssize_t, pause=int64_t, patience=int64_t, halving=int64_t)
    cpdef void join_pieces(
        self, const int64_t[::1] rows, const int64_t[::1] piece, int32_t[::1] parent, bint is_hasty
    ) except *
    cdef Py_ssize_t root_of(self, int32_t[::1] parent, Py_ssize_t piece) noexcept nogil
    cdef bint can_spare(self, Py_ssize_t node, Py_ssize_t mate) noexcept nogil
    cdef void propose(
        self, Py_ssize_t one, Py_ssize_t other, Py_ssize_t one_mate, Py_ssize_t other_mate
    ) noexcept nogil
    cdef bint links(self, Py_ssize_t size, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef bint search(self, Py_ssize_t size, Py_ssize_t one, Py_ssize_t other) noexcept nogil
    cdef bint has_paths(
        self, Py_ssize_t size, Py_ssize_t one, Py_ssize_t other, Py_ssize_t count, bint apart
    ) noexcept nogil
    cdef inline bint cross(
        self, Py_ssize_t side, Py_ssize_t node, Py_ssize_t base, Py_ssize_t far
    ) noexcept nogil
    cdef inline Py_ssize_t exit_to(self, Py_ssize_t tail, Py_ssize_t tip) noexcept nogil
    cdef void add_path(self) noexcept nogil
    cdef inline void add_step(self, Py_ssize_t tail, Py_ssize_t tip) noexcept nogil
