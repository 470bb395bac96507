"""What the layers below reach through ``runtime.optional.sage_side``."""

from .forms import polynomials
from .from_sage import complex_arguments
from .resolutions import sage_ideal
from .to_sage import chain_complex, chain_map, table_matrix

__all__ = [
    "chain_complex",
    "chain_map",
    "complex_arguments",
    "polynomials",
    "sage_ideal",
    "table_matrix",
]
