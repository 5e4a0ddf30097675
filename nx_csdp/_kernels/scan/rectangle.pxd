cimport cython

from nx_csdp._kernels.scan.matrix cimport read_entries, read_entry
from nx_csdp._kernels.scan.shortlist cimport Shortlist
from nx_csdp._kernels.scan.source cimport Source

cdef Py_ssize_t BLOCK
cdef double ABSENT


@cython.final
cdef class RectangleSource(Source):
    cdef object matrix              # Keeps the memory alive.
    cdef size_t address
    cdef int kind                   # The place of the entries' type in DTYPES.
    cdef Py_ssize_t rows, columns, row_bytes, column_bytes, entry_bytes
    cdef bint overridden            # The diagonal's entries are not read,
    cdef double diagonal            # and weigh this instead.

    @cython.locals(is_row=cython.bint)
    cdef void read_line(self, Shortlist shortlist, Py_ssize_t first, Py_ssize_t count) noexcept nogil
    cdef void sieve(self, Shortlist shortlist, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
