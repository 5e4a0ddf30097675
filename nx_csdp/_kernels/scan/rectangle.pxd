cimport cython

from nx_csdp._kernels.scan.matrix cimport ArraySource
from nx_csdp._kernels.scan.shortlist cimport Shortlist

cdef double ABSENT


@cython.final
cdef class RectangleSource(ArraySource):
    cdef bint overridden            # The diagonal's entries are not read,
    cdef double diagonal            # and weigh this instead.
