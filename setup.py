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
MODE = os.environ.get("NX_CSDP_BUILD", "")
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


extensions = [
    Extension(
        ".".join(header.with_suffix("").parts),
        [str(header.with_suffix(".py"))],
        extra_compile_args=FLAGS,
    )
    for header in HEADERS
]
setup(
    ext_modules=cythonize(
        extensions, compiler_directives=DIRECTIVES, build_dir=f"build/cython{MODE}"
    ),
    cmdclass={"build_ext": BuildKernels},
)
