"""Reductions that change only the degree ranges or the number of edges."""

from dataclasses import replace

from nx_csdp._factor.obstruction import OutOfReachError
from nx_csdp._problem.checks import checked
from nx_csdp._reduce.reduction import Failure, Reduction, Task
from nx_csdp._result.solution import Solution


class ImpliedRanges(Reduction):
    """Narrow the degree ranges to what the graph and the connectivity allow, or refuse them."""

    @staticmethod
    def applies(task: Task) -> bool:
        return task.choice is None

    def simplify(self) -> Task:
        return replace(self.task, problem=checked(self.task.problem))


class MostEdges(Reduction):
    """Ask for all the edges that the caps add up to. Failing at that shows how many can be had."""

    @staticmethod
    def applies(task: Task) -> bool:
        return task.problem.max_cardinality

    def simplify(self) -> Task:
        return self._asking_for(self.task.problem.most_edges)

    def recover(self, failure: Failure) -> Solution | Failure:
        if not isinstance(failure, OutOfReachError):
            return failure
        return replace(self.solve(self._asking_for(failure.reached)), _barrier=failure.barrier)

    def _asking_for(self, count: int) -> Task:
        return replace(self.task, problem=replace(self.task.problem, num_edges=count))
