"""The nodes that may be left out, their penalties, and the weights of the nodes kept."""

import re
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Floats, Mask
from nx_csdp._problem.gadgets import suits_gadgets
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.sums import NO_LIMITS, Limits
from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._readers.cells import read_numbers
from nx_csdp._readers.degrees import for_each_side, in_node_order, is_one_value
from nx_csdp._readers.ends import Ends
from nx_csdp._readers.frames import as_list
from nx_csdp._readers.keyed import Column, column_of, numbered
from nx_csdp._readers.labels import some
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import LARGEST_WEIGHT, rounded

LIST, FLAG = "a collection of nodes", bool | np.bool_
FORMS = f"True for all nodes, {LIST}, or a mapping from node to penalty"
# By node: whether it is named, and its penalty. Last, whether all the penalties are integers.
Penalties = tuple[Mask, Floats, bool]
PENALTY = re.compile("penalt|prize|price|cost|weight|score|value|profit|reward", re.IGNORECASE)


def read_choice(
    nodes: Nodes,
    problem: Problem,
    staying: Iterable[int | None],
    ends: Ends | None,
    max_components: int | None,
    limits: Limits | None,
    *,
    optional: Any,
    terminals: Any,
    node_weight: Any,
) -> Choice:
    """The nodes that may leave, if any, with their penalties and the weights of all nodes.

    The nodes in ``staying``, the ``ends`` of a route and those of required edges never leave.
    """
    may_leave, penalty, integer = _by_side(_read_penalties, optional, nodes, "optional", FORMS)
    if terminals is not None:
        is_terminal, *_ = _by_side(_read_terminals, terminals, nodes, "terminals", LIST)
        may_leave = ~is_terminal & (penalty < np.inf)
    staying = [*staying, *(() if ends is None else (ends.first, ends.last))]
    may_leave[[node for node in staying if node is not None]] = False
    may_leave[problem.required[_is_own(problem)] % max(len(may_leave), 1)] = False
    weight = None
    if node_weight is not None:
        weight, is_integer = _read_node_weights(node_weight, nodes)
        integer &= is_integer
    most = max_components or (1 if problem.connectivity else None)
    penalty = np.where(may_leave, penalty, 0)
    choice = Choice(problem, may_leave, penalty, integer, most, node_weight=weight, limits=limits)
    if limits is None and (not may_leave.any() or (most is None and suits_gadgets(choice))):
        return choice
    _expect_searchable(choice)
    if most is None:
        return replace(choice, limits=limits or NO_LIMITS)
    if ends is None or ends.num_edges is None:
        return replace(choice, home=ends.first if ends is not None and ends.closed else None)
    # For a path, the number of edges implies the least degrees. Both are dropped, since a path of
    # one node has no edge.
    lower = np.full(problem.node_count, problem.terms.own_links)
    return replace(choice, problem=replace(problem, lower=lower, num_edges=None), is_path=True)


def _is_own(problem: Problem) -> Mask | slice:
    return slice(None) if problem.sides is None else problem.sides.is_given(problem.required)


def _by_side(
    read: Callable[[Any, Nodes], Penalties], given: Any, nodes: Nodes, argument: str, forms: str
) -> Penalties:
    if nodes.sides is None or nodes.sides.directed:
        return read(given, nodes.halves[0] if nodes.halves else nodes)
    if given is None or isinstance(given, FLAG):
        given = given, given
    if not (isinstance(given, tuple) and len(given) == 2):
        raise TypeError(
            f"for a Bipartite, {argument} must be a tuple (rows, columns), each {forms}, "
            f"not {reprlib.repr(given)}"
        )
    rows, columns = map(read, given, nodes.halves)
    return np.append(rows[0], columns[0]), np.append(rows[1], columns[1]), rows[2] and columns[2]


def _read_terminals(given: Any, nodes: Nodes) -> Penalties:
    is_mapping = isinstance(given, Mapping) and not isinstance(given, nx.reportviews.NodeView)
    if given is not None and (is_mapping or isinstance(given, str | bytes) or is_one_value(given)):
        raise TypeError(f"terminals must be {LIST}, not {reprlib.repr(given)}")
    keys, is_listed = [] if given is None else as_list(given), np.zeros(len(nodes.labels), bool)
    _expect_no_flags(keys, nodes, "terminals", LIST)
    is_listed[nodes.find(keys, "terminals")] = True
    return is_listed, np.zeros(len(is_listed)), True


def _read_node_weights(given: Any, nodes: Nodes) -> tuple[Floats, bool]:
    """The weights by node, and whether all were given as integers."""
    if nodes.sides is not None and not nodes.sides.directed:
        sides = for_each_side(given, "node_weight", directed=False)
        sides = tuple(0 if side is None else side for side in sides)
        rows, columns = map(_read_node_weights, sides, nodes.halves)
        return np.append(rows[0], columns[0]), rows[1] and columns[1]
    own = nodes.halves[0] if nodes.halves else nodes
    if is_one_value(given):
        given = [given.item() if type(given) is np.ndarray else given] * len(own.labels)
    else:
        given = in_node_order(given, own, "node_weight")

    def place(at: int) -> str:
        return f"in node_weight, {own.noun} {own.labels[at]!r} has the weight"

    values, integer = read_numbers(given, place)
    values, limit = rounded(values), EXACT_INTEGERS if integer else LARGEST_WEIGHT
    for at in np.flatnonzero(~(np.abs(values) < limit))[:1]:
        raise ValueError(
            f"{place(at)} {reprlib.repr(given[at])}; give it a number of a size below "
            f"{'2**53' if integer else limit}"
        )
    return values, integer


def _read_penalties(given: Any, nodes: Nodes) -> Penalties:
    may_leave, penalty = np.zeros(len(nodes.labels), dtype=bool), np.zeros(len(nodes.labels))
    if given is None or isinstance(given, FLAG):
        return may_leave | bool(given), penalty, True
    if column := column_of(given, nodes, "optional"):
        _expect_penalties(column, nodes)
        given = column
    elif isinstance(given, str | bytes) or is_one_value(given):
        raise TypeError(f"optional must be {FORMS}, not {reprlib.repr(given)}")
    if isinstance(given, nx.reportviews.NodeDataView | nx.reportviews.DiDegreeView):
        given = dict(given)
    # `G.nodes` is a mapping to attributes and not penalties, so it is read as a list.
    if isinstance(given, nx.reportviews.NodeView) or not isinstance(given, Mapping | Column):
        keys = as_list(given)
        _expect_no_flags(keys, nodes)
        may_leave[nodes.find(keys, "optional")] = True
        return may_leave, penalty, True
    _expect_no_flags([value for _, value in given.items()], None)
    by_number = numbered(given, nodes, "optional")
    named, penalties = list(by_number), list(by_number.values())

    def place(at: int) -> str:
        return f"in optional, {nodes.noun} {nodes.labels[named[at]]!r} has the penalty"

    values, integer = read_numbers(penalties, place)
    values, limit = rounded(values), EXACT_INTEGERS if integer else LARGEST_WEIGHT
    for at in np.flatnonzero(~((values >= 0) & (values < limit) | (values == np.inf)))[:1]:
        raise ValueError(
            f"{place(at)} {reprlib.repr(penalties[at])}; give it a number from 0 to below "
            f"{'2**53' if integer else limit}, or inf to keep the {nodes.noun}"
        )
    may_leave[named], penalty[named] = values < np.inf, values
    return may_leave, penalty, integer


def _expect_penalties(column: Column, nodes: Nodes) -> None:
    """Refuse a column with two readings: a list of nodes, or penalties keyed by its index."""
    values = column.values
    if column.index_name is not None or PENALTY.search(str(column.name)):
        return
    _expect_no_flags(values, None)
    if column.is_unlabelled and len(values) < len(nodes.labels):
        lists_nodes = any(nodes.knows([value]) for value in values)
    else:
        # A selection of a table's rows keeps their numbers as its index, and the column's name.
        selected = column.name is not None and set(map(type, column.labels)) == {int}
        lists_nodes = (
            (column.is_unlabelled or selected)
            and nodes.knows(values)
            and len(set(values)) == len(values) > 0
        )
    if lists_nodes:
        raise ValueError(
            f"optional is a column that may list the {nodes.noun}s {some(values)}, or give the "
            f"penalties of {some(column.labels)} in its index; pass column.tolist() for the "
            f"{nodes.noun}s, or column.to_dict() for the penalties"
        )


def _expect_no_flags(
    values: list[Any], nodes: Nodes | None, argument: str = "optional", forms: str = FORMS
) -> None:
    """Refuse booleans: a mask would be read as the nodes 0 and 1, or as penalties of 0 and 1."""
    if any(isinstance(value, FLAG) for value in values) and not (
        nodes is not None and any(isinstance(label, FLAG) for label in nodes.labels)
    ):
        raise TypeError(f"{argument} holds True or False; it must be {forms}, and not a mask")


def _expect_searchable(choice: Choice) -> None:
    """Refuse what neither the search with optional nodes nor that with limits can take."""
    problem, subject = choice.problem, "limits"
    if choice.limits is None and choice.most_components is None:
        subject = "with connected=False, optional at these degrees"
    elif choice.limits is None:
        subject = "with connected=True, optional"
    if problem.max_cardinality:
        raise ValueError(f'{subject} cannot be combined with num_edges="max"; give a number')
    if problem.weights.has_long_integers:
        raise ValueError(
            f"{subject} is not offered for integer weights of 2**53 or more; pass them as floats"
        )
