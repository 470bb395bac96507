"""Modules over quotient rings and exterior algebras. Start with ``route``.

Their resolutions need not end, and no finite complex has the Betti numbers as its homology. So a
minimal resolution is built, step by step, as far as it is asked for.

route   The first steps in Macaulay2, and what a prime proves about QQ
linear  The later steps over a ring of finite length, by linear algebra
"""
