cimport cython

from nx_csdp._kernels.scan.shortlist cimport Prices, Shortlist
from nx_csdp._kernels.scan.source cimport Source


@cython.final
cdef class ExtendedSource(Source):
    cdef Source given      # Has the edges between the first `count` nodes.
    cdef Py_ssize_t count
    cdef Source added      # Has all the nodes, and the other edges.
