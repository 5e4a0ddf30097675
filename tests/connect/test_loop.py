"""What steers the search, and what must not."""

import _thread
import logging
import signal
import threading

import numpy as np
import pytest

import nx_csdp
from nx_csdp._connect.operators.local_search import descend
from nx_csdp._connect.operators.recombine import Population
from nx_csdp._connect.starts.first import from_factor
from nx_csdp._connect.starts.merge import merged
from nx_csdp._run.rounds import finish
from tests.connect.parts import problem_of, search_of
from tests.instances import inputs, shapes
from tests.tuned import solve_briefly, solver

NAMES = ["degree 2", "path", "mixed degrees", "no bridge"]


def clustered(name, n=300, seed=0):
    data, request = shapes.shape("clustered", name, n, seed)
    return data, {**request, "maximize": False}


@pytest.mark.parametrize("name", NAMES)
def test_the_answer_and_bound_do_not_depend_on_the_workers(name):
    solve = solver(operators_work=3000, proving_work=10**6, thread_work=0)
    data, request = clustered(name, 140)
    one, many = (solve(data, **request, workers=workers) for workers in (1, 3))
    assert np.array_equal(one.edges, many.edges)
    assert one.bound == many.bound


@pytest.mark.parametrize("name", [*NAMES, "tight budget", "required edges"])
def test_recombination_improves_on_a_local_optimum(name):
    """Ten members do not always gain, and the local optimum may be the best answer already."""
    gains = []
    for seed in range(3):
        data, request = clustered(name, 200, seed)
        search = search_of(problem_of(data, **request))
        start, factor = from_factor(search), search.factor
        if name == "tight budget":  # A tree that is grown leaves too little to gain.
            start = merged(
                search.problem, search.costs, factor.certificate["node_dual"], factor.edges
            )
        search.best.offer(start, "start")
        finish(descend(search))
        settled = search.best.cost
        population = Population(search, search.best.edges)
        finish(population.breed(10, 10**7))
        finish(population.converge())
        assert search.problem.is_met_by(search.best.edges)
        gains.append(search.best.cost < settled)
    assert sum(gains) >= 2


@pytest.mark.parametrize("name", NAMES)
def test_no_time_limit_is_too_short_to_keep_an_initial_answer(name):
    data, request = clustered(name)
    earlier = solve_briefly(data, **request)
    hasty = solve_briefly(data, **request, time_limit=1e-9)
    again = solve_briefly(data, **request, time_limit=1e-9, initial=earlier)
    assert again.weight <= earlier.weight < hasty.weight
    nx_csdp.verify(again, data, **request)


def test_distances_in_many_dimensions_count_as_more_work():
    """Columns of zeros change no move, but each distance takes longer."""
    X, work = np.random.default_rng(0).random((200, 2)), []
    for padding in (0, 200):
        points = nx_csdp.Points(np.pad(X, ((0, 0), (0, padding))))
        search = search_of(problem_of(points, degrees=2, maximize=False))
        search.best.offer(from_factor(search), "start")
        work.append(sum(descend(search)))
    assert work[1] > 1.5 * work[0]


def test_an_answer_to_other_degrees_is_a_hint():
    data, request = clustered("mixed degrees")
    earlier, degrees = solve_briefly(data, **request), request["degrees"].copy()
    degrees[:2] += 1
    request = {"degrees": degrees, "maximize": False, "time_limit": 1e-9}
    hinted = solve_briefly(data, **request, initial=earlier)
    assert hinted.weight < solve_briefly(data, **request).weight
    nx_csdp.verify(hinted, data, degrees, maximize=False)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("name", NAMES)
def test_the_search_stops_once_the_gap_is_narrow_enough(name, method):
    data, request = clustered(name)
    solution = nx_csdp.solve(data, **request, method=method, max_gap=0.08)
    assert 0 < solution.gap <= 0.08
    nx_csdp.verify(solution, data, **request)


def test_a_constant_or_a_fee_at_each_node_does_not_end_the_search_early():
    rng = np.random.default_rng(0)
    points, request = inputs.clustered_points(200, 8, 2, 30), {"degrees": 2, "maximize": False}
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    plain, fee = nx_csdp.solve(matrix, **request).weight, 1000 * matrix.max() * rng.random(200)
    for extra in (1000 * matrix.max(), -matrix.max(), fee[:, None] + fee):
        edges = nx_csdp.solve(matrix + extra, **request).edges
        assert matrix[tuple(edges.T)].sum() < 1.002 * plain


@pytest.mark.parametrize("stage", ["tree bound", "recombination", "branch-and-cut"])
def test_ctrl_c_leaves_no_thread_running(stage, caplog):
    class Interrupt(logging.Handler):
        def emit(self, record):
            if record.args[0] == stage:
                logger.removeHandler(self)
                _thread.interrupt_main()

    data, request = clustered("degree 2", 600)
    before, logger, handler = threading.enumerate(), logging.getLogger("nx_csdp"), Interrupt()
    logger.addHandler(handler)
    # A shell's background jobs start out deaf to it.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with caplog.at_level(logging.INFO, "nx_csdp"), pytest.raises(KeyboardInterrupt):
            nx_csdp.solve(data, **request, time_limit=100, workers=3)
    finally:
        logger.removeHandler(handler)
        signal.signal(signal.SIGINT, inherited)
    assert threading.enumerate() == before


def test_the_simplex_method_gets_its_turn_once_the_first_order_one_has_tailed_off():
    """Only the former has the cuts for an odd connectivity."""
    like_a_large_search = solver(
        operators_work=2000, most_overrun=1, proving_work=0, simplex_work=10**6
    )
    data, request = shapes.shape("blocks", "three edges across", 300, 0)
    assert like_a_large_search(data, **request, maximize=False).gap < 0.05


@pytest.mark.parametrize("weights", ["clustered", "blocks"])
def test_neither_a_budget_nor_ties_hide_the_spread_of_the_costs(weights):
    """With no spread, any gap would look wide, and get the most work."""
    data, request = shapes.shape(weights, "no bridge, budget", 200, 41)
    search = search_of(problem_of(data, **request, maximize=True))
    usual_cost = abs(search.factor.bound) / len(search.factor.edges)
    assert search.candidates.spread() > 1e-3 * usual_cost


def test_a_population_ends_once_its_work_is_spent():
    data, request = clustered("mixed degrees", 200)
    search = search_of(problem_of(data, **request))
    search.best.offer(from_factor(search), "start")
    population = Population(search, search.best.edges)
    finish(population.breed(16, 10**5))
    population.work_left = 1
    assert len(list(population.converge())) == 1


@pytest.mark.parametrize(("name", "waits"), [("mixed degrees", True), ("degree 2", False)])
def test_across_a_wide_gap_a_population_waits_for_the_first_rounding(name, waits):
    data, request = clustered(name, 200)
    search = search_of(problem_of(data, **request))
    search.best.offer(start := from_factor(search), "start")
    search.effort.open_relaxation()
    search.hand_over()
    assert search.effort.awaits_bounds
    assert (search.effort.population_size() == 0) == waits
    search.bounded_starts.append(start)
    search.hand_over()
    assert not search.effort.awaits_bounds
    assert search.effort.population_size() > 0
