"""A cached property that takes no lock.

In Python 3.11, `functools.cached_property` holds one lock for all the objects of a class while it
computes. A linear programme runs as a `Coroutine`, which pauses when its share of work is spent,
even inside such a property. It resumes only after the operators have had their turn. If an operator
solves a programme of its own, that one would wait for the lock, and neither would ever go on.
"""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.attrname, self.func(instance))
