"""Names for values from libraries that publish no types, so that a signature still says them."""

from typing import Any

SageObject = Any
"""A ring, a matrix, a complex or another object of Sage."""

Coefficient = Any
"""An integer, a fraction, a real or complex float, or above 53 bits a number of mpmath."""
