"""A cached property that takes no lock.

In Python 3.11, `functools.cached_property` holds one lock for all the objects of a class while it
computes. A linear programme may pause in the middle of such a property, and another one, on another
thread, would then wait for that lock for ever.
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
