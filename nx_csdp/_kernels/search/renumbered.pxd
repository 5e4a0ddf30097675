cimport cython
from libc.stdint cimport int32_t

from nx_csdp._kernels.scan.source cimport Source


@cython.final
cdef class Renumbered(Source):
    cdef Source source
    cdef const int32_t[::1] node  # By new number.
