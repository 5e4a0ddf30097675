"""The tiny requests of `combinations` and `choices`, with huge weights beside ordinary ones.

Each answer must be the optimum in exact arithmetic. ``python -m tests.huge 20000`` checks that
many, on all cores.
"""

import re
from fractions import Fraction
from itertools import combinations

import numpy as np

import nx_csdp
from tests.choices import answers_on, with_optional
from tests.combinations import FORMS, as_matrix, as_sparse, case, keyed, table
from tests.enumeration import main

# Every weight drawn here is a whole multiple of 1 / DENOMINATOR.
DENOMINATOR = 2**200


def huge_weights(rng, pairs, count):
    """Costs for the pairs, and then for the nodes. Some are a billion times the others, or more."""

    def pick(*options):
        return options[rng.integers(len(options))]

    size, huge = len(pairs) + count, pick(1e9, 1e12, 1e15, 1e15, 1e18, 1e280)
    light = pick(rng.random(size), rng.random(size), rng.integers(1, 30, size) / pick(1, 10))
    light = light * np.where(rng.random(size) < pick(0, 0, 0.3, 1), -1, 1)
    heavy = huge * pick(
        np.ones(size),
        np.ones(size),
        rng.integers(1, 4, size),
        1 + rng.random(size),
        rng.choice(1 + rng.random(2), size),
        rng.choice([1, 1e3, 1e9], size),
    )
    heavy *= np.where(rng.random(size) < pick(0, 0, 0.5, 1), -1, 1)
    ends = np.vstack([pairs, np.repeat(np.arange(count), 2).reshape(-1, 2)])
    group, at_node = (
        rng.integers(2, size=count),
        heavy[-count:] * (rng.random(count) < pick(0.3, 1)),
    )
    some = heavy * pick(
        rng.random(size) < pick(0.2, 0.5, 0.9, 1),
        rng.random(size) < pick(0.2, 0.5, 0.9, 1),
        (ends == rng.integers(count)).any(axis=1),
        group[ends[:, 0]] != group[ends[:, 1]],
    )
    costs = pick(
        *[some + light, np.where(some, some, light)] * 2, at_node[ends].sum(axis=1) + light
    )
    return np.split(costs, [len(pairs)])


def exact(weight):
    return int(Fraction(weight) * DENOMINATOR)


def huge_case(seed):
    """The case with its weights replaced, its request, and the penalty of each optional node."""
    rng = np.random.default_rng([seed, 2])
    drawn, request, penalty = with_optional(seed) if seed % 2 else (case(seed), None, {})
    (kind, rows, _), request = drawn.shape, dict(request or drawn.request)
    pairs = np.array(list(drawn.edges), dtype=int).reshape(-1, 2)
    costs, of_nodes = huge_weights(rng, pairs, table(*drawn.shape).count)
    weights = -costs if request["maximize"] else costs
    if penalty:
        request["optional"] = penalty = {node: abs(float(of_nodes[node])) for node in penalty}
    if penalty and kind == "sides":
        columns = {node - rows: value for node, value in penalty.items() if node >= rows}
        request["optional"] = {node: penalty[node] for node in penalty if node < rows}, columns
    forms = (as_matrix, as_sparse) if kind == "sides" else FORMS
    offset = [0, rows * (kind == "sides")]
    data = forms[rng.integers(len(forms))](
        drawn.shape, pairs - offset, weights, request["maximize"]
    )
    request.pop("nonedge", None)
    if isinstance(data, np.ndarray):
        request["nonedge"] = None
    data = nx_csdp.Bipartite(data) if kind == "sides" else data
    # As fractions, they keep NumPy from summing in floats or in 64 bits.
    edges = {
        pair: Fraction(exact(weight))
        for pair, weight in zip(drawn.edges, weights.tolist(), strict=True)
    }
    return drawn._replace(data=data, edges=edges), request, penalty


def check(seed):
    """Assert that the answer is exactly optimal, and proved so; return the kind of its proof."""
    drawn, request, penalty = huge_case(seed)
    nodes, sign = range(table(*drawn.shape).count), -1 if request["maximize"] else 1
    totals = [
        int(weight) + sign * sum(exact(penalty[node]) for node in out)
        for size in range(len(penalty) + 1)
        for out in combinations(penalty, size)
        for weight in answers_on([n for n in nodes if n not in out], drawn, request).values()
    ]
    if not totals:
        return "infeasible"
    try:
        solution = nx_csdp.solve(drawn.data, **keyed(request), **drawn.options)
    except ValueError as error:
        if not re.search(r"connected=.*optional", str(error)):
            raise
        return "not offered"
    graph = solution.to_networkx()
    found = sum(map(exact, solution._edge_weights.tolist()))
    found += sign * sum(exact(penalty[node]) for node in nodes if node not in graph)
    missed = max(sign * (found - total) for total in totals)
    # An answer with no huge weight keeps the tolerance, within which 0.1 + 0.2 ties with 0.3.
    is_ordinary = np.abs(np.append(solution._edge_weights, solution.weight)).max() < 1000
    assert 0 <= missed <= exact(1e-12) * int(is_ordinary), f"seed {seed}"
    assert (solution.status, solution.certified) == ("optimal", True), f"seed {seed}"
    nx_csdp.verify(solution, drawn.data, **keyed(request))
    kind = "factor" if solution._proof is None else solution._proof["kind"]
    return f"{'optional' if penalty else 'spanning'}: {kind}"


if __name__ == "__main__":
    main(check, __doc__)
