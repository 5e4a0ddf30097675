"""The tiny requests of `choices`, with random limits on sums, against every subgraph.

``python -m tests.sums 200000`` checks that many, on all cores.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

import nx_csdp
from tests.choices import subgraphs_on, with_node_arguments
from tests.combinations import case, keyed, table
from tests.enumeration import main
from tests.tuned import solver

solve_with_multipliers = solver(nodes_for_multipliers=0)
solve_roughly_first = solver(first_order_work=0)


class Sum(NamedTuple):
    """The amounts and the range are integers, in the limit's own unit."""

    key: object
    amounts: dict  # By pair or by node.
    owner: int | None
    least: float = -math.inf
    most: float = math.inf


class Drawn(NamedTuple):
    limit: object
    sums: list
    unit: float


class Drawer:
    """Draws limits around one answer, so that many bind and most can be met."""

    def __init__(self, seed, drawn, planted):
        self.rng, self.drawn, self.planted = np.random.default_rng([seed, 3]), drawn, planted
        self.kind, self.rows, _ = drawn.shape
        self.count, self.weights = table(*drawn.shape).count, case(seed).edges
        self.offset = self.rows * (self.kind == "sides")

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def limit(self):
        return self.pick(*[self.on_edges] * 2, *[self.on_degrees] * 2, self.on_nodes)()

    def on_edges(self):
        amount, amounts, unit = self.edge_amounts()
        pairs, form = list(self.weights), self.pick(None, None, "labels", "lists")
        groups, by = {None: pairs}, None
        if form == "labels":
            label = {pair: self.pick("a", "b", None) for pair in pairs}
            groups = {name: [at for at in pairs if label[at] == name] for name in "ab"}
            groups, by = {name: own for name, own in groups.items() if own}, self.function(label)
        elif form == "lists":
            groups = {name: [at for at in pairs if self.rng.random() < 0.4] for name in range(3)}
            by = {name: [(u, v - self.offset) for u, v in own] for name, own in groups.items()}
        sums = [Sum(key, {at: amounts[at] for at in own}, None) for key, own in groups.items()]
        return self.by_group(nx_csdp.EdgeLimit, amount, by, sums, unit)

    def on_nodes(self):
        (at, nodes, _), amount, unit = self.side(is_degree=False), None, 1
        amounts = dict.fromkeys(nodes, 1)
        if self.rng.random() < 0.6:
            amounts, unit = self.numbers(nodes), self.pick(1, 1, 0.1)
            amount = {node - nodes.start: value * unit for node, value in amounts.items()}
        by, label = self.labels(nodes)
        sums = [
            Sum(key, {node: amounts[node] for node in nodes if label[node] == key}, None)
            for key in ([None] if by is None else set(label.values()) - {None})
        ]
        return self.by_group(nx_csdp.NodeLimit, amount, by, sums, unit, **at)

    def on_degrees(self):
        (amount, amounts, unit), (at, nodes, others) = self.edge_amounts(), self.side(True)
        (by, label), sums, ends = self.labels(others), [], ({}, {})
        ways = {"rows": [1], "out": [1], "columns": [-1], "in": [-1], None: [1, -1]}[at.get("at")]
        shape = self.pick("max", "max", "max", "min", "both", "some")
        for node in nodes:
            own = [
                Sum(
                    node - nodes.start if by is None else (node - nodes.start, group),
                    {
                        pair: value
                        for pair, value in amounts.items()
                        for near, far in (pair[::way] for way in ways)
                        if near == node and label[far] == group
                    },
                    node,
                )
                for group in ([None] if by is None else set(label.values()) - {None})
            ]
            least, most = self.range_around([self.total(each) for each in own] or [0], shape)
            sums += [each._replace(least=least, most=most) for each in own]
            for end, value in zip(ends, (least, most), strict=True):
                end.update({node - nodes.start: value * unit} if math.isfinite(value) else {})
        given = {"by": by, "min": ends[0], "max": ends[1], "penalty": self.penalty()}
        return Drawn(nx_csdp.DegreeLimit(amount, **given, **at), sums, unit)

    def by_group(self, kind, amount, by, sums, unit, **at):
        shape = self.pick("max", "max", "min", "both", "some")
        ranges = [self.range_around([self.total(each)], shape) for each in sums]
        sums = [Sum(*each[:3], *ends) for each, ends in zip(sums, ranges, strict=True)]
        least, most = ({each.key: each[end] * unit for each in sums} for end in (3, 4))
        if by is None:
            least, most = least[None], most[None]
        return Drawn(
            kind(amount, by=by, min=least, max=most, penalty=self.penalty(), **at), sums, unit
        )

    def range_around(self, totals, shape):
        shape = self.pick("max", "min", "none") if shape == "some" else shape
        least, most = (
            end + way * self.pick(*[0] * 6, 1, 1, 3, -1)
            for end, way in ((min(totals), -1), (max(totals), 1))
        )
        least = min(least, most) if shape in ("min", "both") else -math.inf
        return least, most if shape in ("max", "both") else math.inf

    def penalty(self):
        return self.pick(*[None] * 9, 0, 1, 3, 0.5, 1000)

    def total(self, own):
        return sum(value * self.planted.get(item, 0) for item, value in own.amounts.items())

    def numbers(self, items):
        low, high = self.pick((0, 2), (1, 9), (1, 9), (1, 1000), (-3, 6), (-9, 0))
        return {item: int(self.rng.integers(low, high)) for item in items}

    def edge_amounts(self):
        """The argument, the amounts by pair as integers, and their unit."""
        form = self.pick("count", "count", "weight", "function", "function", "matrix")
        if form == "count":
            return None, dict.fromkeys(self.weights, 1), 1
        if form == "weight":
            return "weight", {pair: int(8 * each) for pair, each in self.weights.items()}, 1 / 8
        amounts, unit = self.numbers(self.weights), self.pick(1, 1, 0.1)
        scaled = {pair: value * unit for pair, value in amounts.items()}
        if form == "function" or isinstance(self.drawn.data, pd.DataFrame):
            return self.function(scaled), amounts, unit
        matrix = np.zeros(self.drawn.shape[1:], dtype=type(unit))
        for (one, other), value in scaled.items():
            matrix[one, other - self.offset] = value
        return matrix + matrix.T if self.kind == "edges" else matrix, amounts, unit

    def function(self, by_pair):
        if self.kind == "edges":
            return lambda u, v, _: by_pair[min(u, v), max(u, v)]
        return lambda u, v, _: by_pair[u, v + self.offset]

    def labels(self, nodes):
        if self.rng.random() < 0.5:
            return None, dict.fromkeys(nodes)
        label = {node: self.pick("a", "a", "b", "b", None) for node in nodes}
        return {node - nodes.start: name for node, name in label.items()}, label

    def side(self, is_degree):
        """The argument ``at``, the nodes that it limits, and their neighbours."""
        nodes, rows, columns = range(self.count), range(self.rows), range(self.rows, self.count)
        if self.kind == "sides":
            return self.pick(({"at": "rows"}, rows, columns), ({"at": "columns"}, columns, rows))
        is_asked = is_degree and self.kind == "arcs"
        return {"at": self.pick("out", "in")} if is_asked else {}, nodes, nodes


def totals_of(own, kept, pairs, chosen):
    of_nodes = sum(own.amounts.get(node, 0) for node in kept)
    return of_nodes + chosen @ np.array([own.amounts.get(pair, 0) for pair in pairs], dtype=int)


def charges(limits, kept, pairs, chosen):
    """What each subgraph pays for passing limits; infinite where it may not."""
    paid = np.zeros(len(chosen))
    for limit, sums, unit in limits:
        for own in (each for each in sums if each.owner in (None, *kept)):
            totals = totals_of(own, kept, pairs, chosen)
            excess = unit * np.maximum(np.maximum(own.least - totals, totals - own.most), 0)
            paid += np.where(excess, np.inf, 0) if limit.penalty is None else limit.penalty * excess
    return paid


def check(seed, solve=None):
    """Assert agreement in weight, bound, usage and infeasibility; return what became of it."""
    (drawn, request, penalty, node_weight, plain) = with_node_arguments(seed)
    rng = np.random.default_rng([seed, 4])
    if rng.random() < 0.3 and not {"root", "terminals", "node_weight"} & set(request):
        drawn, penalty = case(seed), {}
        request = plain = drawn.request
    if max(map(abs, case(seed).edges.values()), default=0) > 2**53:
        return "not offered"
    nodes, sign = range(table(*drawn.shape).count), -1 if request["maximize"] else 1
    answers = {}
    for size in range(len(penalty) + 1):
        for out in combinations(penalty, size):
            kept = [node for node in nodes if node not in out]
            pairs, chosen = subgraphs_on(kept, drawn, plain)
            if len(chosen):
                answers[out] = kept, pairs, chosen
    planted = {}
    if answers:
        sizes = np.array([len(chosen) for _, _, chosen in answers.values()]) ** 0.5
        kept, pairs, chosen = list(answers.values())[rng.choice(len(sizes), p=sizes / sizes.sum())]
        some = chosen[rng.integers(len(chosen), size=rng.choice([1, 10]))]
        planted = dict(zip(pairs, some[some.sum(axis=1).argmin()].tolist(), strict=True))
        planted |= dict.fromkeys(kept, 1)
    elif rng.random() < 0.9:
        return "infeasible without limits"
    drawer = Drawer(seed, drawn, planted)
    limits = [drawer.limit() for _ in range(drawer.pick(1, 1, 2, 3))]

    def costs(out, kept, pairs, chosen):
        weights = chosen @ np.array([drawn.edges.get(pair, 0) for pair in pairs], dtype=float)
        of_nodes = sum(penalty[node] for node in out) + sign * sum(node_weight[at] for at in kept)
        return sign * weights + of_nodes + charges(limits, kept, pairs, chosen)

    least = min((costs(out, *each).min() for out, each in answers.items()), default=math.inf)
    request = keyed(request) | {"limits": [each.limit for each in limits]}
    if solve is None:
        solve = drawer.pick(nx_csdp.solve, solve_with_multipliers)
    try:
        solution = solve(drawn.data, **request, **drawn.options)
    except nx_csdp.InfeasibleError as error:
        assert least == math.inf, f"seed {seed}"
        solution = str(error)
    except nx_csdp.SearchLimitError:
        # An equation on large amounts is a subset sum, which "auto" may give up on.
        if drawn.options["method"] == "exact":
            raise
        return "given up"
    if isinstance(solution, str):
        assert "limits[" in solution or not answers, f"seed {seed}: {solution}"
        return "infeasible"
    out = tuple(sorted(solution._left_out))
    kept, pairs, chosen = answers[next(key for key in answers if tuple(sorted(key)) == out)]
    edges = list(map(tuple, (solution.edges + np.array([0, drawer.offset])).tolist()))
    own = np.array([[edges.count(pair) for pair in pairs]], dtype=int)
    assert own.sum() == len(edges), f"seed {seed}"
    assert (chosen == own).all(axis=1).any(), f"seed {seed}"
    cost, rounding = costs(out, kept, pairs, own)[0], 1e-8 * (1 + abs(least))
    assert abs(sign * solution.weight - cost) <= rounding, f"seed {seed}"
    assert sign * solution.bound <= least + rounding, f"seed {seed}"
    # "auto" may run out of work on many equations with large penalties.
    is_proved = solution.status == "optimal" or drawn.options["method"] == "exact"
    assert abs(solution.bound - solution.weight) <= rounding or not is_proved, f"seed {seed}"
    for (limit, sums, unit), usage in zip(limits, solution.usage, strict=True):
        is_sparse = isinstance(limit, nx_csdp.DegreeLimit) and limit.by is not None
        wanted = {
            each.key: unit * totals_of(each, kept, pairs, own)[0]
            for each in sums
            if each.owner in (None, *kept)
        }
        assert set(usage) == set(wanted) or (is_sparse and set(usage) < set(wanted)), f"seed {seed}"
        assert all(abs(usage.get(key, 0) - value) < 1e-8 for key, value in wanted.items()), (
            f"seed {seed}"
        )
    nx_csdp.verify(solution, drawn.data, **request)
    assert solution.certified, f"seed {seed}"
    return f"{solution.status} by {solution._proof['kind']}"


def check_roughly_first(seed):
    """As `check`, but the first-order method runs before the simplex method."""
    return check(seed, solve_roughly_first)


if __name__ == "__main__":
    main(check, __doc__)
