"""``python -m sage_svdcomplex`` is the ``svdcomplex`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
