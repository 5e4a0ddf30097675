"""The nodes that may be left out, and their penalties."""

import re
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Floats, Mask
from nx_csdp._problem.gadgets import is_beyond_gadgets, needs_two
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._readers.cells import read_numbers
from nx_csdp._readers.ends import Ends
from nx_csdp._readers.frames import as_list
from nx_csdp._readers.keyed import Column, column_of, numbered
from nx_csdp._readers.labels import some
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import LARGEST_WEIGHT, rounded

FORMS = "a collection of nodes, or a mapping from node to penalty"
PENALTY = re.compile("penalt|prize|price|cost|weight|score|value|profit|reward", re.IGNORECASE)


def read_choice(
    given: Any, nodes: Nodes, problem: Problem, ends: Ends | None, max_components: int | None
) -> Choice | None:
    """Return the optional nodes and their penalties, or None if every node must stay after all."""
    may_leave, penalty, integer = _read_sides(given, nodes)
    may_leave[problem.required[_is_own(problem)] % max(len(may_leave), 1)] = False
    if ends is not None:
        may_leave[[end for end in (ends.first, ends.last) if end is not None]] = False
    if not may_leave.any():
        return None
    most = max_components or (1 if problem.connectivity else None)
    choice = Choice(problem, may_leave, np.where(may_leave, penalty, 0), integer, most)
    if most is None:
        _expect_gadgets(choice)
        return choice
    weights = problem.weights
    if weights.integer and weights.largest >= EXACT_INTEGERS:
        raise ValueError(
            "with connected=True, optional is not offered for integer weights of 2**53 or more; "
            "pass them as floats"
        )
    if ends is None or ends.num_edges is None:
        return replace(choice, home=ends.first if ends is not None and ends.closed else None)
    # For a path, the number of edges implies the least degrees. Both are dropped, since a path of
    # one node has no edge.
    lower = np.full(problem.node_count, problem.terms.own_links)
    return replace(choice, problem=replace(problem, lower=lower, num_edges=None), is_path=True)


def _is_own(problem: Problem) -> Mask | slice:
    return slice(None) if problem.sides is None else problem.sides.is_given(problem.required)


def _read_sides(given: Any, nodes: Nodes) -> tuple[Mask, Floats, bool]:
    if nodes.sides is None or nodes.sides.directed:
        return _read(given, nodes.halves[0] if nodes.halves else nodes)
    if not (isinstance(given, tuple) and len(given) == 2):
        raise TypeError(
            f"for a Bipartite, optional must be a tuple (rows, columns), each {FORMS}, "
            f"not {reprlib.repr(given)}"
        )
    rows, columns = (
        _read(() if each is None else each, half)
        for each, half in zip(given, nodes.halves, strict=True)
    )
    return np.append(rows[0], columns[0]), np.append(rows[1], columns[1]), rows[2] and columns[2]


def _read(given: Any, nodes: Nodes) -> tuple[Mask, Floats, bool]:
    may_leave, penalty = np.zeros(len(nodes.labels), dtype=bool), np.zeros(len(nodes.labels))
    if column := column_of(given, nodes, "optional"):
        _expect_penalties(column, nodes)
        given = column
    elif isinstance(given, str | bytes) or not isinstance(given, Iterable) or _is_scalar(given):
        raise TypeError(f"optional must be {FORMS}, not {reprlib.repr(given)}")
    if isinstance(given, nx.reportviews.NodeDataView | nx.reportviews.DiDegreeView):
        given = dict(given)
    # A graph's `nodes` is a mapping too, but to their attributes.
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
    """Refuse a column that might list the optional nodes, and not map its index to penalties."""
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


def _is_scalar(given: Any) -> bool:
    return isinstance(given, np.ndarray) and given.ndim == 0


def _expect_no_flags(values: list[Any], nodes: Nodes | None) -> None:
    """Refuse booleans: a mask would be read as the nodes 0 and 1, or as penalties of 0 and 1."""
    is_flag = bool | np.bool_
    if any(isinstance(value, is_flag) for value in values) and not (
        nodes is not None and any(isinstance(label, is_flag) for label in nodes.labels)
    ):
        raise TypeError(f"optional holds True or False; it must be {FORMS}, and not a mask")


def _expect_gadgets(choice: Choice) -> None:
    problem = choice.problem
    hard, double = np.flatnonzero(is_beyond_gadgets(choice)), np.flatnonzero(needs_two(choice))
    if len(hard):
        allowed = "a least degree of at most 1, or a degree of exactly 2"
        if choice.is_directed:
            allowed = f"no least degrees, or exactly one arc out and one in, or {allowed} one way"
            allowed += " and no arc the other"
        raise ValueError(
            f"with connected=False, a node in optional must have {allowed}; that is not so at "
            f"{problem.names(hard)}"
        )
    if len(double) and (problem.max_cardinality or problem.num_edges is not None):
        raise ValueError(
            "with connected=False, num_edges cannot be combined with optional nodes of degree 2, "
            f"such as {problem.names(double[:1])}"
        )
