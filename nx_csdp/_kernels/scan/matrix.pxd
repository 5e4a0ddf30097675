cimport cython
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from nx_csdp._kernels.scan.shortlist cimport Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef Py_ssize_t BLOCK

ctypedef fused entry_t:
    double
    float
    int64_t
    int32_t
    int16_t
    int8_t
    uint64_t
    uint32_t
    uint16_t
    uint8_t


# Reading memory of a type known only at run time is the one thing that Python cannot spell.
cdef inline void widen(
    const entry_t* entries, Py_ssize_t step, Py_ssize_t count, double* out
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        out[i] = entries[i * step]


cdef inline void read_entries(
    int kind, size_t address, Py_ssize_t step, Py_ssize_t count, double* out
) noexcept nogil:
    if kind == 0: widen(<const double*> address, step, count, out)
    elif kind == 1: widen(<const float*> address, step, count, out)
    elif kind == 2: widen(<const int64_t*> address, step, count, out)
    elif kind == 3: widen(<const int32_t*> address, step, count, out)
    elif kind == 4: widen(<const int16_t*> address, step, count, out)
    elif kind == 5: widen(<const int8_t*> address, step, count, out)
    elif kind == 6: widen(<const uint64_t*> address, step, count, out)
    elif kind == 7: widen(<const uint32_t*> address, step, count, out)
    elif kind == 8: widen(<const uint16_t*> address, step, count, out)
    else: widen(<const uint8_t*> address, step, count, out)


cdef inline double read_entry(int kind, size_t address) noexcept nogil:
    cdef double entry
    read_entries(kind, address, 0, 1, &entry)
    return entry


cdef class ArraySource(Source):
    cdef object matrix              # Keeps the memory alive.
    cdef size_t address
    cdef int kind                   # The place of the entries' type in DTYPES.
    cdef Py_ssize_t rows, columns, row_bytes, column_bytes, entry_bytes
    cdef double asymmetry           # No entry that is read differs from its weight by more.

    cdef double entry(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil
    cdef void read_line(
        self, Shortlist shortlist, int axis, Py_ssize_t line, Py_ssize_t first, Py_ssize_t count
    ) noexcept nogil
    cdef void offer_row(self, Shortlist shortlist, Py_ssize_t first, Py_ssize_t count) noexcept nogil
    cdef void offer_run(self, Shortlist shortlist, Py_ssize_t start, Py_ssize_t stop) noexcept nogil


@cython.final
cdef class MatrixSource(ArraySource):
    pass
