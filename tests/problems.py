"""The solver's own form of a request, for tests of the layers below `solve`."""

import inspect

import nx_csdp
from nx_csdp._readers.request import read_request


def read_problem(data, degrees=None, **request):
    """An argument that is not given has its default in `solve`."""
    defaults = inspect.signature(nx_csdp.solve).parameters
    names = list(inspect.signature(read_request).parameters)[2:]
    request = {name: defaults[name].default for name in names} | request
    return read_request(data, degrees, **request).problem
