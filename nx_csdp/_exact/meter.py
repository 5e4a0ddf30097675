"""The budget of a search, counted so that it runs out at the same step on any machine."""

from nx_csdp._run.options import Options

# A unit of work is about a tenth of a microsecond, and a kernel looks at this many arcs in one.
ARCS_IN_UNIT = 40
# Once the budget is spent, this share more may go into turning what was gained into a bound.
GRACE = 0.3


class OutOfWorkError(Exception):
    pass


class Meter:
    def __init__(self, budget: float, options: Options) -> None:
        self.budget, self.options = budget, options
        self.spent = 0

    @property
    def exhausted(self) -> bool:
        return self.spent >= self.budget

    def charge(self, units: int = 0, arcs: int = 0) -> None:
        self.spent += units + arcs // ARCS_IN_UNIT

    def check(self) -> None:
        if self.options.seconds_left <= 0:
            raise TimeoutError
        if self.spent > self.budget * (1 + GRACE):
            raise OutOfWorkError
