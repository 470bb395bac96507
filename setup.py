"""The compiled kernels. Python loads them as a plain C library, so one build serves every Python.

With no working C compiler, the build fetches that of the package ziglang. If compiling fails, or
SVDCOMPLEX_KERNELS is "none", the package installs without the kernels. With SVDCOMPLEX_STRICT,
any warning or failure of the compiler ends the build.
"""

import os
import platform
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("sage_svdcomplex/kernels")


def compiler_works() -> bool:
    """Whether Python's C compiler builds a program. A Mac without its tools has a cc that fails."""
    compiler = shlex.split(sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trial.c").write_text("#include <pthread.h>\nint main(void) { return 0; }\n")
        try:
            subprocess.run([*compiler, "trial.c"], cwd=folder, capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return False
    return True


# `make wheel` names an old C library, such as x86_64-linux-gnu.2.17, which only Zig can build for.
TARGET = os.environ.get("SVDCOMPLEX_TARGET")
# For CI alone: a user's compiler may know more warnings than ours, and must not stop at one.
IS_STRICT = bool(os.environ.get("SVDCOMPLEX_STRICT"))
IS_WANTED = os.environ.get("SVDCOMPLEX_KERNELS") != "none"
HAS_ZIG_WHEEL = platform.machine() in ("x86_64", "aarch64", "arm64")
# A compiler that the user names in CC has no substitute.
TAKES_ZIG = IS_WANTED and (
    TARGET or (HAS_ZIG_WHEEL and "CC" not in os.environ and not compiler_works())
)


class BuildLibrary(build_ext):
    def get_ext_filename(self, fullname: str) -> str:
        return f"{Path(*fullname.split('.'))}.so"

    def build_extensions(self) -> None:
        if TAKES_ZIG:
            zig = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
            zig += ["-target", TARGET] if TARGET else []
            compiler, linker = [*zig, "-fPIC"], [*zig, "-shared", "-s"]
            self.compiler.set_executables(compiler_so=compiler, linker_so=linker)
            self.compiler.set_library_dirs([])
        super().build_extensions()


LIBRARY = Extension(
    ".".join([*KERNELS.parts, "_compiled"]),
    sources=sorted(map(str, KERNELS.glob("*.c"))),
    depends=sorted(map(str, KERNELS.glob("*.h"))),
    # Fast-math would undo the rounding that reduces residues.
    extra_compile_args=[
        "-O3",
        "-g0",
        "-std=gnu11",
        "-fno-fast-math",
        "-ffp-contract=fast",
        "-fwrapv",
        "-pthread",
        # Vectors are passed only to inlined functions, so no calling convention applies to them.
        "-Wno-psabi",
        *(["-Wall", "-Wextra", "-Werror"] if IS_STRICT else []),
    ],
    extra_link_args=["-pthread"],
    optional=not (TARGET or IS_STRICT),
)

setup(
    ext_modules=[LIBRARY] if IS_WANTED else [],
    cmdclass={"build_ext": BuildLibrary},
    setup_requires=["ziglang>=0.15"] if TAKES_ZIG else [],
)
