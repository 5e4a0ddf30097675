from libc.stdint cimport int32_t

cpdef void add_product(
    const int32_t[::1] row, const int32_t[::1] column, const double[::1] value,
    const double[::1] vector, double[::1] product
)
