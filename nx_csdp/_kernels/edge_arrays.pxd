cimport cython
from libc.math cimport floor
from libc.stdint cimport int32_t, int64_t

cdef double LARGEST, ENDLESS

cpdef count_degrees(const int32_t[::1] end, int64_t[::1] degree)
cpdef count_earlier(const int64_t[::1] group, int64_t[::1] count, int64_t[::1] rank)
@cython.locals(arc=Py_ssize_t)
cpdef write_all_pairs(Py_ssize_t node_count, int32_t[::1] end)
@cython.locals(one=int64_t, other=int64_t)
cpdef write_keys(const int32_t[::1] end, int64_t[::1] keys)
@cython.locals(count=Py_ssize_t)
cpdef Py_ssize_t write_distinct(const int64_t[::1] keys, int32_t[::1] end)
@cython.locals(start=cython.int[::1], place=Py_ssize_t)
cpdef sort_renamed(
    const int32_t[::1] end, const int64_t[::1] cost, const int32_t[::1] name,
    int32_t[::1] sorted_end, int64_t[::1] sorted_cost,
)
@cython.locals(count=int64_t)
cpdef number_components(const int32_t[::1] end, int64_t[::1] component)
cdef int64_t first_node(int64_t[::1] parent, int64_t node) noexcept nogil
cpdef round_to_costs(const double[::1] weights, double scale, int64_t absent, int64_t[::1] costs)
@cython.locals(high=int64_t, low=int64_t)
cpdef tuple sum_in_halves(const int64_t[::1] costs)
