"""An error that is raised on a worker must reach the client as itself."""

import sys

from helpers import succeed

# Dask changes how all exceptions are pickled, so this has a process of its own.
THROUGH_DASK = """
import pickle
import m2bridge.errors, sage_svdcomplex.runtime.errors, sage_svdcomplex.runtime.optional
from distributed.core import error_message

for module in m2bridge.errors, sage_svdcomplex.runtime.errors, sage_svdcomplex.runtime.optional:
    for kind in vars(module).values():
        if isinstance(kind, type) and issubclass(kind, Exception):
            arrived = pickle.loads(error_message(kind("the cause"))["exception"].data)
            assert (type(arrived), str(arrived)) == (kind, "the cause"), (kind, arrived)
            print(kind.__name__)
"""


def test_every_error_passes_through_dask():
    passed = succeed([sys.executable, "-c", THROUGH_DASK]).split()
    assert {"TooLargeError", "Macaulay2MemoryError", "UndecidedRankError"} <= set(passed)
