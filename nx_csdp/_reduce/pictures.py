"""Give a solution what `draw` needs of its request."""

from dataclasses import replace

import numpy as np

from nx_csdp._problem.distances import Distances
from nx_csdp._reduce.reduction import Reduction, Task
from nx_csdp._result.solution import Solution


class ForPictures(Reduction):
    """Leaves the task as it is."""

    @staticmethod
    def applies(task: Task) -> bool:
        return task.choice is not None or isinstance(task.problem.weights, Distances)

    def lift(self, solution: Solution) -> Solution:
        weights, choice = self.task.problem.weights, self.task.choice
        if choice is not None and choice.may_leave.any():
            solution = replace(solution, _needed=tuple(np.flatnonzero(~choice.may_leave).tolist()))
        # Under "cosine" the coordinates are only the points' directions.
        if not isinstance(weights, Distances) or weights.metric == "cosine":
            return solution
        is_flat = weights.coordinates.shape[1] == 2 or weights.metric == "haversine"
        return replace(solution, _points=weights.coordinates) if is_flat else solution
