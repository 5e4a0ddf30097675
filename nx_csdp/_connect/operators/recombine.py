"""Breed a population from the best answer, and recombine its members until they are alike."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from nx_csdp._connect.moves import LOOKS_IN_UNIT, Encoding
from nx_csdp._connect.operators.local_search import strayed
from nx_csdp._connect.search import Search, Steps
from nx_csdp._costs.threads import in_threads
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.crossover import Crossover
from nx_csdp._kernels.search.members import Members
from nx_csdp._problem.edges import Edges, Integers, pair_up

# A member is bred from a founder by random alternating cycles, CYCLES_FOR_NODE * n of them, and a
# descent by single moves. A move on a tour is far cheaper to test, so a tour gets
# TOUR_CYCLES_FOR_NODE * n cycles and a descent by chains of up to TOUR_CHAIN moves.
CYCLES_FOR_NODE, TOUR_CYCLES_FOR_NODE, TOUR_CHAIN = 0.2, 1, 3
# Members mate within islands of about this size, which are drawn anew for each generation. An
# island is one thread's task, so its size must not depend on the number of threads.
ISLAND = 8


def recombine(search: Search) -> Steps:
    """Evolve as large a population as the work allows, judged by one trial member."""
    origin, effort = search.best.edges, search.effort
    if origin is None or not effort.population_size():
        return
    population = Population(search, origin)
    if not effort.breeding_work:
        effort.record_breeding(population.try_breeding(effort.most_breeding_work))
        yield effort.breeding_work
    size = min(effort.population_size(), search.params.most_slots // population.slots)
    if size >= search.params.fewest_members:
        yield from population.evolve(size, 2 * effort.breeding_work, effort.open_population(size))


class _Kernels:
    """One thread's kernels. No task depends on what an earlier task left in them."""

    def __init__(self, encoding: Encoding, origin: Edges) -> None:
        self.subgraph, self.child = encoding.encode(origin), encoding.empty_network()
        chain = TOUR_CHAIN if encoding.is_tour else 1
        self.descent = encoding.descent(self.subgraph, chain)
        self.crossover: Crossover | None = None


class Population:
    def __init__(self, search: Search, origin: Edges) -> None:
        self.search, self.origin = search, origin
        self.random = np.random.default_rng(search.seed())
        neighbourhood = search.candidates.widened(search.neighbourhood)
        self.encoding = Encoding(search.problem, search.costs, neighbourhood, origin)
        self.idle = [_Kernels(self.encoding, origin)]
        self.slots = int(self.encoding.upper.sum())
        others = [edges for edges in search.founders if edges is not origin]
        founders = [origin, *filter(self.encoding.fits, others)]
        self.members = self.founders = Members(len(founders), self.slots)
        for at, edges in enumerate(founders):
            self.founders.write(at, self.encoding.encode(edges))
        self.least = self.founders.cost[0]  # The least cost of a member offered so far.
        self.strayed = self.encoding.rank[strayed(search, origin)]
        self.task_work = 0  # The work of the longest task in the last batch.
        self.work_left = math.inf
        self.slice = int(search.params.slice_work * LOOKS_IN_UNIT)  # Looks per call of a kernel.

    def try_breeding(self, work: float) -> int:
        """Breed one member, stopping soon after ``work``; return the work that it took."""
        self.members = Members(1, self.slots)
        return self._run([partial(self._breed, 0, self.search.seed(), work)])

    def evolve(self, size: int, breeding_work: float, total_work: float) -> Steps:
        """``breeding_work`` limits the breeding of one member, and ``total_work`` the whole."""
        self.work_left = total_work
        yield from self.breed(size, breeding_work)
        yield from self.converge()
        assert self.search.best.edges is not None
        self.admit(self.search.best.edges)
        yield from self.converge()

    def breed(self, size: int, work: float) -> Steps:
        self.members, self.task_work = Members(size, self.slots), int(work / 2)
        for batch in np.array_split(np.arange(size), 1 + size // ISLAND):
            yield self._run([partial(self._breed, at, self.search.seed(), work) for at in batch])

    def converge(self) -> Steps:
        """Cross the members until two generations in a row gain nothing, or the work ends."""
        members, idle = self.members, 0
        while idle < 2 and self.work_left > 0:
            before = sum(members.cost)
            members.take_census()
            order = self.random.permutation(members.size)
            islands = np.array_split(order, 2 * max(1, round(members.size / ISLAND / 2)))
            cross = partial(self._cross, self.work_left / len(islands))
            spent = self._run([partial(cross, island, self.search.seed()) for island in islands])
            self._offer()
            yield spent
            idle = 0 if sum(members.cost) < before else idle + 1

    def admit(self, edges: Edges) -> None:
        """Replace the worse half of the members by copies of ``edges``, the best answer.

        This comes late, as the others would otherwise copy the best before finding better edges.
        """
        if self.encoding.fits(edges):
            subgraph = self.encoding.encode(edges)
            for member in np.argsort(self.members.cost, kind="stable")[self.members.size // 2 :]:
                self.members.write(member, subgraph)

    def _offer(self) -> None:
        best, subgraph = int(np.argmin(self.members.cost)), self.idle[0].child
        if self.members.cost[best] < self.least:
            self.least = self.members.cost[best]
            self.members.read(best, subgraph)
            self.search.best.offer(self.encoding.decode(subgraph), "recombination")

    def _run(self, tasks: Sequence[Callable[[_Kernels], Any]]) -> int:
        """Run tasks on the threads that the bounds leave free; return their work."""
        search = self.search
        is_worthwhile = self.task_work * len(tasks) >= search.params.thread_work
        workers = search.options.workers if is_worthwhile else 1
        while len(self.idle) < min(workers, len(tasks)):
            self.idle.append(_Kernels(self.encoding, self.origin))

        def run(task: Callable[[_Kernels], Any]) -> int:
            kernels = self.idle.pop()
            before = kernels.subgraph.work + kernels.child.work
            with search.cores:
                task(kernels)
            looks = kernels.subgraph.work + kernels.child.work - before
            self.idle.append(kernels)
            return 1 + looks // LOOKS_IN_UNIT

        runs = [partial(run, task) for task in tasks]
        spent = in_threads(runs, workers, search.options.cancelled.set)
        self.task_work = max(spent)
        self.work_left -= sum(spent)
        return sum(spent)

    def _breed(self, member: int, seed: int, work: float, kernels: _Kernels) -> None:
        """Scramble a founder and descend. Half the random moves are at the `strayed` nodes."""
        subgraph, descent, random = kernels.subgraph, kernels.descent, np.random.default_rng(seed)
        count = self.search.problem.node_count
        cycles = TOUR_CYCLES_FOR_NODE if self.encoding.is_tour else CYCLES_FOR_NODE
        moves = 1 + int(cycles * count / 2)
        nodes = np.append(random.integers(count, size=moves), random.choice(self.strayed, moves))
        nodes = view(random.permutation(nodes), np.int32)
        self.founders.read(member % self.founders.size, subgraph)
        descent.restart(seed)
        until, settled = subgraph.work + work * LOOKS_IN_UNIT, False
        while not settled and subgraph.work < until and self.search.options.seconds_left > 0:
            if len(nodes):
                nodes = nodes[descent.scramble(nodes, self.slice) :]
            else:
                settled = descent.settle(self.slice)
        self.members.write(member, subgraph)

    def _cross(self, work: float, island: Integers, seed: int, kernels: _Kernels) -> None:
        """The island's members stand in a ring, and each mates with the next."""
        encoding, pairs = self.encoding, pair_up(island, np.roll(island, 1))
        if kernels.crossover is None:
            rules = encoding.count_is_free, encoding.is_tour or self.search.problem.bridgeless
            kernels.crossover = Crossover(
                kernels.child, self.members, encoding.lists, rules, self.search.params
            )
        kernels.crossover.dice.seed(seed)
        until = kernels.child.work + work * LOOKS_IN_UNIT
        while len(pairs) and kernels.child.work < until and self.search.options.seconds_left > 0:
            pairs = pairs[kernels.crossover.cross(view(pairs, np.int32), self.slice) :]
