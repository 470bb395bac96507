"""Names for values from libraries that publish no types, so that a signature still says them."""

from typing import Any

SageObject = Any
"""A ring, a matrix, a complex or another object of Sage."""

Coefficient = Any
"""An integer, a fraction, a real or complex float, or above 53 bits a number of mpmath."""

SageRing = Any
SageMatrix = Any
SageComplex = Any
"""A chain complex of Sage."""

SageElement = Any
"""An element of a ring of Sage: a number or a polynomial."""

SageInteger = Any
"""An element of Sage's ZZ. Where one is expected, an ``int`` will do too."""
