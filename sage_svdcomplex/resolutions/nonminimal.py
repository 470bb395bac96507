"""Schreyer's resolution as a free complex. Any free resolution will do for Tor and Ext."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..algebra.free_complex import FreeComplex, Ring
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..arithmetic.fields import Field
from ..betti.schreyer.resolution import Resolution
from .packed import residues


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


def nonminimal_complex(resolution: Resolution, p: int = 0) -> FreeComplex:
    """All the maps of a resolution, modulo a good prime p; with p = 0, over its own prime field."""
    ring = ring_of(resolution.bases.module)
    if p:
        ring = replace(ring, field=Field(p))
    assert ring.field is not None and ring.field.characteristic, "maps are not lifted to QQ here"
    first, *others = multidegrees_of(resolution)
    multidegrees = [first, *itertools.takewhile(len, others)]
    terms = resolution.terms()
    tops = {i: int(terms[i].degrees.max()) for i in range(1, len(multidegrees))}
    maps = []
    for i, parts in zip(tops, resolution.whole_maps(p, tops), strict=False):
        columns, rows, monomials, values = parts
        shape = len(multidegrees[i - 1]), len(multidegrees[i])
        exponents = resolution.packing().unpack(monomials, np.dtype(np.int64))
        A = Polynomials(
            shape, rows, columns, exponents, residues(values, ring.field.characteristic)
        )
        maps.append(A.where(np.argsort(columns, kind="stable")))
    return FreeComplex(ring, tuple(multidegrees), tuple(maps))
