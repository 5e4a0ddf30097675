"""What the operators and the bounds of one search with optional nodes share."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nx_csdp._exact.work import Work
from nx_csdp._optional.duals import Duals
from nx_csdp._optional.pool import Pool, Pricing
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# Pauses wherever the other side may take a turn.
Steps = Iterator[None]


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


@dataclass
class Hint:
    """A point of a relaxation, which the operators round."""

    places: Integers
    of_edges: Floats
    of_nodes: Floats


class Search:
    def __init__(self, choice: Choice, best: Incumbent, options: Options) -> None:
        self.choice, self.best, self.options = choice, best, options
        self.work = Work(self._checkpoint)
        self.pool = Pool(choice, best.costs, self.work)
        self.random = np.random.default_rng(options.seed)
        self.order = np.lexsort((-choice.penalty, choice.may_leave))
        self.top = self.step = Step()  # The latter is the last that holds every answer.
        self.hint: Hint | None = None
        self.is_bounding = True
        self.is_resting = False  # The operators have nothing to do until the bounds go on.
        # With no edge worth having for itself, an edge is needed only to connect.
        self.edges_are_burdens = (
            self.pool.cost.min(initial=0) >= 0 and choice.num_edges is None and not choice.is_path
        )
        # Then every tree meets the request, and with any required edges it is as good as any.
        self.trees_suffice = bool(
            self.edges_are_burdens
            and choice.need == choice.most_components == 1
            and (choice.upper == choice.reach).all()
            and choice.lower.max() <= (not choice.is_directed)
        )

    def _checkpoint(self) -> None:
        self.best.tick()
        if self.options.seconds_left <= 0:
            raise TimeoutError

    def offer(self, edges: Edges, kept: Mask, stage: str) -> bool:
        """Return whether they meet the request."""
        self.work.charge(3000 + 10 * len(edges) + len(kept) // 4)
        if is_met := self.choice.is_met_by(edges, kept):
            self.best.offer(self.choice.answer(edges, kept), stage)
        return is_met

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
