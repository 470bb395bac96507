"""A change to coordinates in which the data are well spread. Start with ``points``.

A Betti table does not depend on the coordinates, but singular values do: after a shift or a change
of units, true ones can sink below the error. So each coordinate is first *scaled* to the size of
the others, and then the data are *whitened*: stretched until no direction is much thinner than
another. The twins are made before that, and so carry the error along.

points, forms  The change for points, and for forms and equations
units          Choosing the scales, and what they do to the error
as_given       Checking that the magnified error has hidden nothing
"""
