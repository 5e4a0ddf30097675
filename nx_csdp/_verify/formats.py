"""The type, shape and range of every field of a `Solution` and of its certificates.

`verify` passes a solution through this table before any arithmetic, so a checker need ask only
whether a certificate proves its claim. A new kind of proof is one entry in `PROOFS`.

A limit may be a function of ``it``, which holds the record's earlier fields and these sizes:

* ``nodes``: the nodes of the problem that the certificate is about, any added ones included;
* ``count``: the caller's nodes, of which a directed graph has half as many;
* ``bits``: more than the length of any of the problem's costs as an exact integer.
"""

import math
from typing import Any

import numpy as np

from nx_csdp._problem.certificate import DEGREE_DOWN
from nx_csdp._problem.dual_proof import NODE
from nx_csdp._problem.presolve_proof import DROP_NODE
from nx_csdp._problem.problem import Problem
from nx_csdp._result.solution import Solution
from nx_csdp._verify.basics import LARGEST_DUAL
from nx_csdp._verify.cuts import KEPT
from nx_csdp._verify.integers import IntegerCosts
from nx_csdp._verify.rules import (
    Array,
    ByField,
    ByKind,
    Each,
    Integer,
    Integers,
    Maybe,
    Names,
    Record,
    Row,
    Rule,
    Scope,
    flag,
    real,
    text,
)

ANY = None
DUAL = int(LARGEST_DUAL)
# A price is added to more terms than a dual is, and has less room within 64 bits.
PRICE = DUAL // 4
# The checker of 1-trees holds tables of all pairs. The solver uses 1-trees up to 100 nodes.
MOST_NODES_IN_ONE_TREES = 1000
# Floats span 2098 bits, and the penalties of nested splits add a few hundred at most.
FLOAT_BITS = 2600


def nodes(it: Scope) -> int:
    return it.nodes


def count(it: Scope) -> int:
    return it.count


def scale(value: Any, it: Scope) -> float:
    """Twice the scale must be finite, or a weight of 0 would cost NaN."""
    # With optional nodes and long whole weights, pickles hold the integer 1 or -1.
    it.expect(
        (isinstance(value, float) or type(value) is int) and 0 < abs(value) < 2.0**1023,
        "it is no fit float",
    )
    return float(value)


UNKNOWN = "it has an unknown node"
EDGES = Integers((ANY, 2), 0, nodes, UNKNOWN)
NODE_DUALS = Integers((nodes,), -DUAL, DUAL)
CLAIM = Integer(-(2**256), 2**256)
SHIFT = Integer(0, lambda it: it.bits)

FACTOR = Record(
    edges=EDGES,
    scale=scale,
    node_dual=NODE_DUALS,
    count_dual=Integer(-DUAL, DUAL),
    position=Integers((nodes,), 0, nodes, UNKNOWN, distinct=True),
    blossoms=Integers(
        (ANY, 5),
        [0, 1, 0, 0, DEGREE_DOWN],
        lambda it: [it.nodes, it.nodes + 1, DUAL, it.nodes, it.nodes],
    ),
)
LAYERS = Each(Record(shift=SHIFT, duals=FACTOR))
EXACT_FACTOR = Record(edges=EDGES, exponent=Integer(-FLOAT_BITS, FLOAT_BITS), layers=LAYERS)
CERTIFICATE = ByField(
    {"exponent": EXACT_FACTOR, "layers": Record(edges=EDGES, layers=LAYERS), "node_dual": FACTOR}
)
BARRIER = Record(
    full=Integers((ANY,), 0, nodes, UNKNOWN), spare=Integers((ANY,), 0, nodes, UNKNOWN)
)

OPTIONAL_CUT = Row(
    {
        "the keeper is no member": lambda it: it.keeper in it.members,
        "a hinge needs a partner, both outside the set": lambda it: (
            it.hinge < 0
            or (
                it.hinge != it.partner >= 0
                and it.sharing == 1
                and not np.isin([it.hinge, it.partner], it.members).any()
            )
        ),
    },
    members=Integers((ANY,), 0, count, UNKNOWN, distinct=True),
    keeper=Integer(0, count),
    hinge=Integer(-1, count),
    partner=Integer(-1, count),
    sharing=Integer(1, lambda it: len(it.members) + 1),
)


def _optional_duals(value: Any, proof: Scope) -> Any:
    """Its field ``cuts`` numbers the rows of the proof's field of the same name."""
    rows = proof.cuts
    return Record(
        {
            "there must be a height for each cut, or for each member of each": lambda it: (
                len(it.heights) in (len(it.cuts), sum(len(rows[at][0]) for at in it.cuts.tolist()))
            )
        },
        order=Integers((count,), 0, count, UNKNOWN, distinct=True),
        of_ends=NODE_DUALS,
        of_count=Integer(-DUAL, DUAL),
        cuts=Integers((ANY,), 0, len(rows)),
        heights=Integers((ANY,), 0, DUAL),
        is_ray=flag,
    )(value, proof)


def _are_runs(starts: Any) -> bool:
    return starts[:1].tolist() == [0] and bool((np.diff(starts) >= 0).all())


def _tree_of_duals(**more: Rule) -> Rule:
    """`_problem/dual_proof.py` explains the fields."""
    return Record(
        {
            "the cuts are not runs of the code": lambda it: _are_runs(it.cut_start),
            "the steps' cuts are not runs": lambda it: _are_runs(it.priced_start),
        },
        kind=text,
        scale=scale,
        bound=CLAIM,
        cut_code=Integers((ANY,), 0, lambda it: max(it.nodes, KEPT) + 1),
        cut_start=Integers((ANY,), 0, lambda it: len(it.cut_code) + 1),
        steps=Integers(
            (ANY, 6),
            [0, 0, 0, 0, 0, -DUAL],
            lambda it: [3, 3, NODE + 1, max(it.nodes + 1, len(it.cut_start)), it.nodes, DUAL],
        ),
        node_duals=Integers(
            (lambda it: np.count_nonzero(it.steps[:, 0]), lambda it: it.nodes + 1), -DUAL, DUAL
        ),
        priced_cuts=Integers((ANY,), 0, lambda it: len(it.cut_start) - 1),
        priced_start=Integers(
            (lambda it: len(it.node_duals) + 1,), 0, lambda it: len(it.priced_cuts) + 1
        ),
        cut_duals=Integers((lambda it: len(it.priced_cuts),), -DUAL, DUAL),
        **more,
    )


ROOTED: dict[str, Rule] = {
    "order": Integers((ANY,), 0, count, UNKNOWN, distinct=True),
    "roots": Integers((lambda it: len(it.node_duals),), -1, nodes, UNKNOWN),
    "moat_sizes": Integers((ANY,), 1, lambda it: it.count + 1),
    "moat_start": Integers(
        (lambda it: len(it.node_duals) + 1,), 0, lambda it: len(it.moat_sizes) + 1
    ),
    "moat_members": Integers((lambda it: it.moat_sizes.sum(),), 0, count, UNKNOWN),
    "moat_heights": Integers((lambda it: len(it.moat_members),), 0, DUAL),
}
LIMIT_ROWS = Integers((ANY,), 0, 2**62)
MULTIPLIERS = Array((lambda it: len(it.limit_rows),), "f")
DUALS = _tree_of_duals(**ROOTED)
LIMITED_DUALS = _tree_of_duals(
    **ROOTED,
    limit_rows=LIMIT_ROWS,
    multipliers=MULTIPLIERS,
    limit_start=Integers(
        (lambda it: len(it.node_duals) + 1,), 0, lambda it: len(it.limit_rows) + 1
    ),
)

PROOFS: dict[str, Rule] = {
    "tree": Record(
        kind=text,
        scale=scale,
        node_price=Integers((nodes,), -PRICE, PRICE),
        edge_price=Integer(-PRICE, PRICE),
    ),
    "1-trees": Record(
        {"the problem is too large for it": lambda it: it.nodes <= MOST_NODES_IN_ONE_TREES},
        kind=text,
        scale=scale,
        bound=CLAIM,
        special=Integer(-1, nodes),
        splits=Integers((ANY,), -1, lambda it: it.nodes**2),
        prices=Integers(
            (lambda it: len(it.splits), lambda it: it.nodes + 1),
            lambda it: [-PRICE] * it.nodes + [-4 * DUAL],
            lambda it: [PRICE] * it.nodes + [4 * DUAL + 1],
        ),
    ),
    "duals": lambda value, it: (LIMITED_DUALS if "limit_rows" in value else DUALS)(value, it),
    # Only pickles of formats 2 and 3 hold the last three kinds. See `migration.py`.
    "branches": _tree_of_duals(),
    "cuts": Record(
        {
            "the terms do not add up to the sets": lambda it: it.terms.sum() == len(it.sizes),
            "a directed cut has several sets": lambda it: (it.terms[it.directed] == 1).all(),
        },
        kind=text,
        scale=scale,
        node_duals=NODE_DUALS,
        sizes=Integers((ANY,), 1, nodes, "a set is empty, or has every node"),
        members=Integers((lambda it: it.sizes.sum(),), 0, nodes, UNKNOWN),
        terms=Integers((ANY,), 1, lambda it: len(it.sizes) + 1),
        directed=Array((lambda it: len(it.terms),), "b"),
        set_duals=Integers(
            (lambda it: len(it.terms),), 0, DUAL, "a negative dual, or one too large"
        ),
    ),
    "optional": Record(
        kind=text,
        scale=scale,
        bound=CLAIM,
        cuts=Each(OPTIONAL_CUT),
        steps=Each(
            Record(
                {
                    "two children need a node or an edge to split on": lambda it: (
                        it.children < 2 or len(it.split) in (1, 2)
                    )
                },
                duals=Maybe(_optional_duals),
                split=Each(Integer(0, nodes)),
                children=Integer(0, 3),
            )
        ),
    ),
}


def _of_core(rule: Rule) -> Rule:
    """For a field that is about a presolved graph, whose number of nodes is the field ``size``."""
    return lambda value, it: rule(value, Scope(it.path, it, nodes=it.size, count=it.size))


PROOFS["presolve"] = Record(
    {"it has no graph": lambda it: len(it.cores)},
    kind=text,
    scale=scale,
    short_list=Maybe(
        Record(
            tree=EDGES,
            edges=EDGES,
            costs=Integers((lambda it: len(it.edges),), -(2**54), 2**53 + 1),
        )
    ),
    cores=Each(
        Record(
            steps=Integers((ANY,), 0, lambda it: max(it.count, DROP_NODE) + 1),
            size=Integer(1, lambda it: it.count + 1),
            duals=_of_core(ByKind({"duals": PROOFS["duals"]})),
            edges=_of_core(EDGES),
            stays=_of_core(Integers((ANY,), 0, nodes, UNKNOWN)),
        )
    ),
)

# A proof for weights that are too wide for 64 bits is made of parts, which hold the proofs above.
NARROW_PROOF = ByKind(PROOFS)
# With optional nodes, edges to two more nodes stand for leaving a node out, and for keeping it.
WITH_EXITS = Integers((ANY, 2), 0, lambda it: it.nodes + 2, UNKNOWN)
UNITS = Each(Integer(1))
STAND_IN: dict[str, Rule] = {
    "limit": Integer(0),
    "shift": SHIFT,
    "raised": WITH_EXITS,
    "proof": NARROW_PROOF,
}
# Older pickles have no units in a stand-in, but in a part of their own, and no edges taken.
PARTS: dict[str, Rule] = {
    "layers": Record(
        layers=LAYERS,
        stand_in=Maybe(
            ByField({"units": Record(units=UNITS, **STAND_IN), "limit": Record(**STAND_IN)})
        ),
    ),
    "units": Record(units=UNITS, proof=NARROW_PROOF),
}
SPLIT: dict[str, Rule] = {
    "edges": WITH_EXITS,
    "penalty": Integer(0),
    "bonus": Integer(0),
    "none": ByField(PARTS),
    "some": ByField(PARTS),
}
PARTS.update(taken=Record(taken=WITH_EXITS, **SPLIT), bonus=Record(**SPLIT))
WHOLE_PARTS = {"exponent": EXACT_FACTOR, "rounded": Record(rounded=NARROW_PROOF)}
WIDE = Record(kind=text, parts=ByField(WHOLE_PARTS | PARTS))


def _solution(value: Any, it: Scope) -> Any:
    """It is passed through this table in its turn, once the request that it is for is known."""
    it.expect(type(value) is Solution, "it is no Solution")
    return value


RELAXED = Record(
    kind=text,
    solution=_solution,
    scale=scale,
    limit_rows=LIMIT_ROWS,
    multipliers=MULTIPLIERS,
    capped=Integers((ANY, 3), 0, lambda it: [2**62, it.nodes, it.nodes]),
)
PROOF = ByKind(PROOFS | {"wide": WIDE, "relaxed": RELAXED})


def _about(size: str, rule: Rule) -> Rule:
    """A certificate may be absent. ``size`` names the number of nodes in its problem."""
    return Maybe(lambda value, it: rule(value, Scope(it.path, it, nodes=getattr(it, size))))


def _sums(value: Any, it: Scope) -> Any:
    it.expect(type(value) is dict, "it is no dict")
    it.expect(set(map(type, value.values())) <= {int, float}, "a sum is no number")
    return value


SOLUTION = Record(
    {"the nodes left out are not sorted and distinct": lambda it: all(np.diff(it._left_out) > 0)},
    edges=Integers((ANY, 2), 0, lambda it: [it.rows, it.columns], UNKNOWN),
    weight=real,
    bound=real,
    gap=real,
    status=text,
    certified=flag,
    edge_ids=Maybe(Integers((lambda it: len(it.edges),), 0, math.inf)),
    usage=Maybe(Each(_sums)),
    _directed=flag,
    _edge_weights=Array((lambda it: len(it.edges),), "iufO"),
    _labels=Names(lambda it: it.rows),
    _column_labels=Maybe(Names(lambda it: it.columns)),
    _keys=Maybe(Names(lambda it: len(it.edges))),
    _start=Maybe(Integer(0, count)),
    _left_out=Each(Integer(0, count)),
    _certificate=_about("factor_nodes", CERTIFICATE),
    _barrier=_about("factor_nodes", BARRIER),
    _proof=_about("proof_nodes", PROOF),
)


def well_formed(
    solution: Solution, problem: Problem, factor_nodes: int, proof_nodes: int
) -> Solution:
    """The same solution in the types that the checkers compute in, or `verify`'s error.

    ``problem`` is the request as read. The factor's certificate and the proof may each be about a
    problem with added nodes, and the last two arguments give the number of nodes in each.
    """
    sides, total, weights = problem.sides, problem.node_count, problem.weights
    rows, columns = (total, total) if sides is None else (sides.rows, total - sides.rows)
    bits = FLOAT_BITS
    if weights.integer and weights.largest > 2.0**900:
        bits += int(np.abs(IntegerCosts(problem).costs).max(initial=0)).bit_length()
    scope = Scope(
        "solution",
        rows=rows,
        columns=columns,
        count=rows if sides is not None and sides.directed else total,
        factor_nodes=factor_nodes,
        proof_nodes=proof_nodes,
        bits=bits,
        seen=set(),
    )
    # A field that an old pickle lacks has its default in the class.
    stored = {name: getattr(solution, name) for name in SOLUTION.fields if hasattr(solution, name)}
    return Solution(**SOLUTION(stored, scope))
