"""A stand-in for Apple's BLAS, with its name and its two functions about threads."""

import sys

import pytest
from helpers import succeed

STAND_IN = """
static _Thread_local unsigned setting;
int BLASSetThreading(unsigned value) { setting = value; return 0; }
unsigned BLASGetThreading(void) { return setting; }
"""
SCRIPT = """
import ctypes, os, sys
from sage_svdcomplex.runtime.cores import limit_blas

os.cpu_count = lambda: 8
library = ctypes.CDLL(sys.argv[1])
setting = getattr(library, "BLASGetThreading", lambda: None)
with limit_blas(1):
    print(setting())
print(setting())
"""


@pytest.mark.parametrize(("source", "printed"), [(STAND_IN, "1 0"), ("int old;", "None None")])
def test_it_is_held_to_one_thread_where_it_can_be(tmp_path, source, printed):
    (tmp_path / "blas.c").write_text(source)
    library = tmp_path / "libBLAS.dylib.so"  # on Linux, only such files are searched
    succeed(["cc", "-shared", "-fPIC", "-o", library, tmp_path / "blas.c"])
    assert succeed([sys.executable, "-c", SCRIPT, library]).split() == printed.split()
