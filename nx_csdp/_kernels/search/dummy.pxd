cimport cython

from nx_csdp._kernels.scan.source cimport Source


@cython.final
cdef class WithDummyNode(Source):
    cdef Source source
    cdef const double[::1] to_dummy  # By node: the weight of its edge to the added one.
