"""The hot loops. They know only arrays, minimise cost, and release the GIL.

Each kernel is plain Python. The ``.pxd`` file beside it gives the C types and explains every
field; with it the build compiles the module, and without a compiler the same file just runs.
"""

import warnings

from nx_csdp._kernels import events

COMPILED = not events.__file__.endswith(".py")

if not COMPILED:
    warnings.warn(
        "nx-csdp is running uncompiled, which is up to a hundred times slower. "
        "Install a C compiler and reinstall it.",
        RuntimeWarning,
        stacklevel=2,
    )
