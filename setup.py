"""Compile the kernels: every module under ``nx_csdp/_kernels`` that has a ``.pxd`` beside it.

``NX_CSDP_BUILD=required`` makes a failed compilation an error. ``NX_CSDP_BUILD=checked``
also turns bounds checks on. By default the package installs uncompiled where it must.
"""

import hashlib
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

KERNELS = Path("nx_csdp/_kernels")
HEADERS = sorted(KERNELS.rglob("*.pxd"))
# Cython's support code for memoryviews is most of each kernel, so it is compiled once for all.
SHARED = "nx_csdp._kernels._cyutility"
MODE = os.environ.get("NX_CSDP_BUILD", "")
GENERATED = f"build/cython{MODE}"
MOST_PROCESSES = 16  # Each takes a second to start, and Windows refuses more than 61.
DIRECTIVES = {
    "language_level": 3,
    # C types come from the .pxd files and from inference; annotations are for readers and mypy.
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": MODE == "checked",
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "auto_pickle": False,
}
# Fused multiply-add would let a distance and its lower bound round differently.
# Square roots vectorise only where they need not set errno.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]


class BuildKernels(build_ext):
    """Build all kernels or none: a compiled class cannot extend an uncompiled one."""

    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        try:
            super().run()
        except (BaseError, CCompilerError) as error:
            if MODE:
                raise
            self.warn(f"the kernels will run uncompiled: {error}")
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []
        else:
            self.record_sources()

    def record_sources(self) -> None:
        """Leave a digest of the sources beside the binaries, so tests can spot stale ones."""
        digest = hashlib.sha256()
        for header in HEADERS:
            digest.update(header.read_bytes() + header.with_suffix(".py").read_bytes())
        folder = Path(self.get_ext_fullpath("nx_csdp._kernels.events")).parent
        (folder / "sources.sha256").write_text(digest.hexdigest())


def extensions() -> list[Extension]:
    kernels = [
        Extension(
            ".".join(header.with_suffix("").parts),
            [str(header.with_suffix(".py"))],
            extra_compile_args=FLAGS,
        )
        for header in HEADERS
    ]
    shared = Extension(SHARED, [f"{GENERATED}/_cyutility.c"], extra_compile_args=FLAGS)
    Path(GENERATED).mkdir(parents=True, exist_ok=True)
    return cythonize(
        [shared, *kernels],
        compiler_directives=DIRECTIVES,
        build_dir=GENERATED,
        shared_utility_qualified_name=SHARED,
        nthreads=min(os.cpu_count() or 1, MOST_PROCESSES),
    )


# Cython's worker processes import this script where they are spawned, not forked.
if __name__ == "__main__":
    setup(ext_modules=extensions(), cmdclass={"build_ext": BuildKernels})
