"""In which characteristics does a K3 carpet have more syzygies than Green's conjecture allows?"""

from m2bridge import k3_surface
from sage_svdcomplex import exceptional_primes

for a in range(3, 6):
    found = exceptional_primes(k3_surface(a, a, e=(2, 1)))
    extra = ", ".join(f"{table[a, a + 1]} modulo {p}" for p, table in found.tables.items())
    print(f"genus {2 * a + 1}: {extra} ({found.status})")
