"""``python -m sage_svdcomplex`` is the ``svdcomplex`` command."""

import os
import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first on the path, where a user's random.py would be taken
    # for Python's. The folder stays only if this package was found in it.
    if sys.path[0] != os.path.dirname(os.path.dirname(__file__)) and sys.path[0] == os.getcwd():
        del sys.path[0]

    from .cli import whole_process

    sys.exit(whole_process())
