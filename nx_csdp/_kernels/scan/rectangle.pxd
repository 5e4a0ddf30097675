cimport cython

from nx_csdp._kernels.scan.matrix cimport ArraySource
from nx_csdp._kernels.scan.shortlist cimport Shortlist

cdef double ABSENT


@cython.final
cdef class RectangleSource(ArraySource):
    cdef bint overridden            # Whether `diagonal` replaces the diagonal's entries.
    cdef double diagonal            # The weight of each diagonal entry, if overridden.
