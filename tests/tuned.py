"""`solve`, with other parameters of the search than its own."""

import inspect
from dataclasses import replace

import nx_csdp
from nx_csdp._readers.options import read_options
from nx_csdp._readers.request import read_request
from nx_csdp._result.solution import named_edges
from nx_csdp._run.params import Params
from nx_csdp._solve import solve_request

SIGNATURE = inspect.signature(nx_csdp.solve)


def solver(**changes):
    """A function like `solve`, whose search has these fields of `Params` changed."""
    params = Params(**changes)

    def solve(*args, **kwargs):
        call = SIGNATURE.bind(*args, **kwargs)
        call.apply_defaults()
        request = call.arguments
        steering = {name: request.pop(name) for name in inspect.signature(read_options).parameters}
        if isinstance(request["initial"], nx_csdp.Solution):
            request["initial"] = named_edges(request["initial"], as_sides=True)
        options = replace(read_options(**steering), params=params)
        del request["callback"]
        return solve_request(read_request(**request), options)

    return solve


solve_briefly = solver(
    operators_work=2000,
    bounds_work=0,
    relaxation_work=0,
    most_overrun=1,
    proving_work=100_000,
    tree_work=400_000,
)
