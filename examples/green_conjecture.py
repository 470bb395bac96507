"""Green's conjecture for the general curve of each odd genus, up to the one given (13 if none).

A natural Betti table for one K3 surface X_e(a,a) proves it for genus 2a + 1.
"""

import sys

from m2bridge import k3_surface
from sage_svdcomplex import betti_table

last = int(sys.argv[1]) if sys.argv[1:] else 13
for a in range(2, (last + 1) // 2):
    table = betti_table(k3_surface(a, a), progress=sys.stderr.isatty())
    print(f"genus {2 * a + 1}: {'natural' if table.is_natural else 'not natural'} ({table.status})")
