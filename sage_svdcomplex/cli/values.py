"""``svdcomplex values``."""

from __future__ import annotations

from argparse import Namespace

from .modules import reading_the_module
from .primes import report


def run(arguments: Namespace) -> bool:
    with reading_the_module(arguments, builds=False) as (module, session):
        from ..exceptional.values import exceptional_values

        return report(exceptional_values, module, session, arguments)
