cimport cython

from nx_csdp._kernels.scan.source cimport Source


@cython.final
cdef class Detour(Source):
    cdef Source source
    cdef const double[::1] to_hub  # By node: the weight of its edge to the added one.
