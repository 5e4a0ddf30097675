cimport cython

from nx_csdp._kernels.cuts.flow cimport Flow


@cython.final
cdef class RootedFlow(Flow):
    cpdef void join_root(self, Py_ssize_t node)
    cpdef double draw(self, Py_ssize_t node, double amount)
    cpdef object widen_cut(self, Py_ssize_t last_node)
