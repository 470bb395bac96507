"""The apolar algebra of a sum of 18 fourth powers in 8 variables, from exact and rounded data."""

from m2bridge import power_sum
from sage_svdcomplex import apolar, betti_table, nonminimal_betti_table

form = power_sum(18)
print(nonminimal_betti_table(apolar(form)), end="\n\n")

exact = betti_table(apolar(form))
print(exact, exact.status, sep="\n")

rounded = betti_table(apolar({e: float(f"{c:.12g}") / 7 for e, c in form.items()}), rtol=1e-11)
print(f"from floats: same table {rounded == exact}, margin {rounded.margin:.1g}")
