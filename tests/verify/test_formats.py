"""No change to any field of any kind of certificate makes `verify` pass a false claim, or crash."""

import math
import random
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_csdp
from nx_csdp._verify.formats import PROOFS
from tests.oracles import random_matrix
from tests.result.test_pickles import stored, stored_input

FAILED = "^verification failed: "
ABSENT = object()
STRANGERS = ABSENT, None, math.nan, -math.inf, -1, 0, 10**12, -(2**63), 10**400, "1", [], {}, 0.5


def assert_rejected(solution, fault, data, **request):
    with pytest.raises(ValueError, match=f"{FAILED}.*{fault}"):
        nx_csdp.verify(solution, data, **request)


def forged(solution, data, request):
    """A worse answer that claims to be optimal, with this solution's certificates; or None."""
    sign = 1 if request.get("maximize", True) else -1
    if isinstance(data, np.ndarray) and data.dtype == float:
        data = np.where(np.isinf(data), -data, data)
    worse = nx_csdp.solve(data, **request | {"maximize": sign < 0}, max_gap=1)
    # The penalties count against an answer, so they change their sign with the objective.
    weight = 2 * sum(worse._edge_weights.tolist()) - worse.weight
    if sign * (solution.weight - weight) * 10**6 <= abs(weight) or worse._keys != solution._keys:
        return None
    certificate, proof = solution._certificate, solution._proof
    if not request.get("connected", True):
        certificate = certificate | {"edges": worse._certificate["edges"]}
    claims = {"weight": weight, "bound": weight, "gap": 0.0, "status": "optimal", "certified": True}
    return replace(worse, **claims, _certificate=certificate, _proof=proof)


def with_proof_of_its_claim(solution):
    """A proof that states its own bound states the false one."""
    proof = solution._proof
    if proof is None or "bound" not in proof:
        return solution
    claim = math.ceil(2 * Fraction(solution.bound) * Fraction(proof["scale"]))
    return replace(solution, _proof=proof | {"bound": claim})


def fields_of(value, path=(), name=""):
    """Each field's path, and a name that the same field has in every certificate of its kind."""
    if path:
        yield path, name
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from fields_of(inner, (*path, key), f"{name}.{value.get('kind', '')}{key}")
    elif isinstance(value, list | tuple):
        is_row = isinstance(value, tuple) and "cuts" in path
        for at, inner in enumerate(value):
            yield from fields_of(inner, (*path, at), f"{name}[{at if is_row else ''}]")


def changed(value, path, change):
    if not path:
        return change(value)
    items = dict(value) if isinstance(value, dict) else dict(enumerate(value))
    items[path[0]] = changed(items[path[0]], path[1:], change)
    items = {key: item for key, item in items.items() if item is not ABSENT}
    return items if isinstance(value, dict) else type(value)(items.values())


def mutations(value, rng):
    yield from STRANGERS
    if isinstance(value, np.ndarray):
        yield from (value[1:], value[::-1], value[None], value[:0], value.tolist(), value.T)
        yield from (np.concatenate([value, value]), np.full(value.shape, np.nan), 0 * value)
        yield from (np.ma.masked_all(value.shape, value.dtype), value.astype(object))
        if value.dtype.kind == "i" and value.size:
            yield from (value.astype(np.int8), value.astype(np.uint64), -value)
            for entry in (-1, 0, 1, 2, value.max() + 1, 2**31, 2**58, 2**63 - 1, -(2**63)):
                mutated = value.astype(np.int64)
                mutated.flat[rng.randrange(value.size)] = entry
                yield from (mutated, np.full(value.shape, entry))
    elif isinstance(value, list | tuple):
        yield from (value[1:], value[:-1], value[::-1], value + value, value[:1], range(10**30))
    elif isinstance(value, dict):
        yield from (value | {"layers": []}, *(value | {"kind": kind} for kind in [*PROOFS, "wide"]))
    elif isinstance(value, float):
        yield from (
            -value,
            value / 2,
            *(math.copysign(2.0**power, value) for power in (-1074, 1022, 1023)),
        )
    elif isinstance(value, int):
        yield from (value + 1, value - 1, -value, 2, 2**58, 2**255, np.array([value, value]))


def mutants(solution, path, rng):
    """The solution with one field changed, in a random quarter of the ways."""
    value = vars(solution)
    for key in path:
        value = value[key]
    drawn = list(mutations(value, rng))
    for mutation in rng.sample(drawn, len(drawn) // 4):
        mutant = object.__new__(nx_csdp.Solution)
        vars(mutant).update(changed(vars(solution), path, lambda _, new=mutation: new))
        yield mutant


@pytest.fixture(scope="module")
def forgeries():
    """By the name of each field: the forged solutions that have it, with its path in each."""
    by_field, cases = {}, []
    for case in stored(3)["solved"].values():
        data, request, size = stored_input(case), case["request"], len(case["solution"]._labels)
        cases += [(data, request, [case["solution"]])] * (size <= 60)
        if "optional" in request and size <= 20:
            cases.append((data, request, [nx_csdp.solve(data, **request, max_gap=0.01)]))
    data = nx_csdp.Points(np.random.default_rng(0).integers(99, size=(40, 2)), "manhattan")
    request = {"terminals": range(9), "maximize": False}
    cases.append((data, request, [nx_csdp.solve(data, **request)]))
    for data, request, solutions in cases:
        for lie in filter(None, (forged(solution, data, request) for solution in solutions)):
            assert_rejected(lie, "(proves only|out and back weighs)", data, **request)
            for path, name in fields_of(vars(lie)):
                by_field.setdefault(name, []).append((lie, path, data, request))
    return by_field


def test_no_mutation_passes_a_false_claim(forgeries, seeds):
    kinds = "tree", "1-trees", "duals", "presolve", "cuts", "branches", "optional", "wide"
    assert {f"._proof.{kind}kind" for kind in kinds} <= forgeries.keys()
    for part in ("rounded", "units", "stand_in", "bonus"):
        assert f"._proof.wideparts.{part}" in forgeries
    for seed in seeds(2):
        rng = random.Random(seed)
        for name, cases in forgeries.items():
            lie, path, data, request = rng.choice(cases)
            for mutant in mutants(rng.choice([lie, with_proof_of_its_claim(lie)]), path, rng):
                # A solution that is not certified says that its bound cannot be checked.
                if name != ".certified" or mutant.certified is not False:
                    assert_rejected(mutant, "", data, **request)


def test_a_mutated_true_solution_is_rejected_or_still_works(seeds):
    """The checks of what a solution shows come last, so no false claim gets as far as those."""
    cases = list(stored(3)["solved"].values())
    for seed in seeds(2):
        rng = random.Random(seed)
        for name in vars(cases[0]["solution"]):
            case = rng.choice(
                [case for case in cases if getattr(case["solution"], name) is not None]
            )
            solution, data, request = case["solution"], stored_input(case), case["request"]
            shown = nx.to_dict_of_dicts(solution.to_networkx())
            for mutant in mutants(solution, (name,), rng):
                try:
                    nx_csdp.verify(mutant, data, **request)
                except ValueError as error:
                    fault = str(error)
                else:
                    fault = None
                    assert nx.to_dict_of_dicts(mutant.to_networkx()) == shown, name
                assert fault is None or fault.startswith(FAILED[1:]), name


W = random_matrix(6, 0, 30)


def test_duals_that_are_not_numbers():
    request = {"degrees": 1, "connected": False}
    lie = forged(nx_csdp.solve(W, **request), W, request)
    certificate = lie._certificate | {"node_dual": np.full(6, np.nan)}
    assert_rejected(replace(lie, _certificate=certificate), "node_dual is malformed", W, **request)


def test_a_step_with_a_negative_number_of_children():
    case = stored(3)["solved"]["optional moats"]
    lie = with_proof_of_its_claim(forged(case["solution"], case["data"], case["request"]))
    proof = lie._proof | {"steps": [{"duals": None, "split": (), "children": -1}]}
    assert_rejected(replace(lie, _proof=proof), "children is", case["data"], **case["request"])


def test_a_scale_at_which_every_weight_underflows():
    request, small = {"max_degree": 1, "connected": False}, W / 100
    empty = nx_csdp.solve(-small, **request)
    certificate = empty._certificate | {"scale": -5e-324, "node_dual": np.zeros(6, dtype=int)}
    with pytest.raises(ValueError, match=FAILED):
        nx_csdp.verify(replace(empty, _certificate=certificate), small, **request)


def test_splits_that_hold_themselves_or_share_their_parts():
    case = stored(3)["solved"]["split"]
    solution, data = case["solution"], stored_input(case)
    looped = deepcopy(solution._proof["parts"])
    looped["none"], shared, deep = looped, solution._proof["parts"], solution._proof["parts"]
    for _ in range(60):
        shared = shared | {"none": shared, "some": shared}
    for _ in range(5000):
        deep = deep | {"none": deep, "some": {"layers": [], "stand_in": None}}
    for parts, fault in (looped, "comes twice"), (shared, "comes twice"), (deep, "too deeply"):
        proof = {"kind": "wide", "parts": parts}
        assert_rejected(replace(solution, _proof=proof), fault, data, **case["request"])


@pytest.mark.parametrize("optional", [None, {1: 3}])
@pytest.mark.parametrize(
    ("solved", "asked"), [((0, 3), (3, 0)), ((0, 0), (3, 3)), ((3, None), (None, 3))]
)
def test_a_route_has_a_direction_and_a_start(solved, asked, optional):
    solution = nx_csdp.solve(W, ends=solved, optional=optional)
    nx_csdp.verify(solution, W, ends=solved, optional=optional)
    assert_rejected(solution, "other ends", W, ends=asked, optional=optional)


def test_labels_and_stored_weights_are_the_inputs():
    G = nx.relabel_nodes(nx.from_numpy_array(W / 7), dict(enumerate("abcdef")))
    solution = nx_csdp.solve(G, 2)
    for labels in list("bacdef"), [pd.NA] * 6, list(W):
        assert_rejected(replace(solution, _labels=labels), "other labels", G, degrees=2)
    swapped = replace(solution, _edge_weights=solution._edge_weights[::-1])
    assert_rejected(swapped, "stored with another weight", G, degrees=2)
    assert_rejected(replace(solution, _keys=[0] * 6), "parallels", G, degrees=2)
