"""The ring and the multidegrees of Schreyer's resolution, as a free complex has them."""

from __future__ import annotations

import numpy as np

from ..algebra.free_complex import Ring
from ..algebra.module import Module
from ..betti.schreyer.resolution import Resolution


def ring_of(module: Module) -> Ring:
    """The ring of a module in its own grading, with variables that are only numbered."""
    grading = module.grading
    names = tuple(f"x{j}" for j in range(len(grading.variables)))
    return Ring(module.field, names, tuple(map(tuple, grading.variables)), tuple(grading.heft))


def multidegrees_of(resolution: Resolution) -> list[np.ndarray]:
    """For each free module, the multidegrees of its generators in the ring's own grading."""
    module = resolution.bases.module
    own = slice(-len(module.grading.heft), None) if module.multigrading else slice(1)
    return [term.labels[:, own] for term in resolution.terms()]
