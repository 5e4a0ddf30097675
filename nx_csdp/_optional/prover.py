"""The bounds' side of a search: the steps of its proof, and the edges that those rule out."""

import math
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nx_csdp._optional.duals import Duals
from nx_csdp._optional.pool import Pricing
from nx_csdp._optional.side import Side
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# Yields wherever a round may end.
Pauses = Generator[None, None, None]


@dataclass
class Step:
    """A part of the answers. One child has them all again, and two part them by ``split``."""

    bound: float = -math.inf
    duals: Duals | None = None
    split: tuple[int, ...] = ()  # A node, or an edge's ends. The second child has it.
    children: list["Step"] = field(default_factory=list)

    def child(self) -> "Step":
        self.children.append(Step(self.bound))
        return self.children[-1]


class Prover(Side):
    def __init__(self, choice: Choice, best: Incumbent, options: Options) -> None:
        super().__init__(choice, best, options)
        self.top = self.step = Step()  # The latter is the last that holds every answer.
        self.has_ended = self.is_relaxing = False  # The latter: by the first-order method.

    def raise_bound(self, bound: float, stage: str) -> None:
        """The steps must prove it, of the answers better than the best."""
        bound = min(bound, self.best.target)
        if bound == math.inf:
            raise impossible(self.choice)
        if bound > -math.inf:
            self.best.raise_bound(int(bound), stage, self._proof)

    def record(self, pricing: Pricing, stage: str) -> None:
        """Take the bound of some duals on all the answers, and drop the edges that it rules out."""
        if not pricing.take_in(0):
            return
        bound, step = pricing.bound(self.pool.whole_box())[0], self.step
        if not self.pool.complete:
            # No edge has been ruled out yet, so only the best duals need checking.
            if bound <= step.bound:
                return
            self.top = step
        step.duals, step.bound = pricing.duals, max(step.bound, bound)
        self.step = step.child()
        self.raise_bound(bound, stage)
        self.eliminate(pricing, bound)

    def improve(self, pricing: Pricing, stage: str) -> None:
        """As `record`, for duals that will soon be bettered. The pool has all that they favour."""
        if (bound := pricing.bound(self.pool.whole_box())[0]) > self.step.bound:
            self.step.bound, self.step.duals = bound, pricing.duals
            self.top = self.top if self.pool.complete else self.step
            self.raise_bound(bound, stage)

    def has_stalled(self, bounds: list[float], patience: int, least_gain: float) -> bool:
        """Have so many rounds closed no more than that share of the gap?"""
        if len(bounds) <= patience:
            return False
        gap = min(self.best.target - bounds[-1], bounds[-1] - bounds[0])
        return bool(bounds[-1] - bounds[-1 - patience] <= least_gain * gap)

    def eliminate(self, pricing: Pricing, bound: float) -> None:
        """The duals must be those of a step above all that are open, and stay so."""
        pool, room = self.pool, self.best.target - bound
        if self.best.edges is None or not 0 < room < 1 << 60:
            return
        if pool.complete or (room < np.median(np.abs(pool.cost)) and pricing.take_in(room)):
            pool.complete = True
            pool.live = np.union1d(pricing.live_below(room)[0], np.array(pool.required, dtype=int))

    def _proof(self) -> Proof:
        cuts: dict[int, tuple[int, Any]] = {}
        claim = int(min(self.best.bound, self.best.target))
        steps, waiting = [], [self.top]
        while waiting:
            step, written = waiting.pop(), None
            if (duals := step.duals) is not None:
                numbers = [cuts.setdefault(id(cut), (len(cuts), cut))[0] for cut in duals.cuts]
                written = duals._asdict() | {"cuts": np.array(numbers, dtype=np.int32)}
            children = step.children if step.bound < claim else []
            steps.append({"duals": written, "split": step.split, "children": len(children)})
            waiting += children[::-1]
        return {
            "kind": "optional",
            "scale": self.best.costs.scale,
            "bound": claim,
            "cuts": [tuple(cut) for _, cut in cuts.values()],
            "steps": steps,
        }


def impossible(choice: Choice) -> Exception:
    wording = f"is {choice.problem.connectivity}"
    if not choice.problem.connectivity:
        wording = f"has at most {choice.most_components} components"
    return choice.problem.infeasible(
        f"it is proved that, whichever optional nodes are left out, no such subgraph {wording}; "
        f"widen the degrees or add {choice.problem.terms.edge}s"
    )
