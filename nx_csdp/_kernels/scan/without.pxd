cimport cython

from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist
from nx_csdp._kernels.scan.source cimport EdgeSource, Source

cdef double ABSENT


@cython.final
cdef class WithoutSource(Source):
    cdef readonly Source given
    cdef EdgeSource forbidden  # Its weights are finite, and otherwise of no account.
