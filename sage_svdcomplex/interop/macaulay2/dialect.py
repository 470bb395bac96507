"""The names by which ``SVDBetti`` knows the options and functions of the library."""

from __future__ import annotations

from ...runtime.wording import Dialect

_NAMES = {
    "atol": "AbsoluteError",
    "rtol": "RelativeError",
    "threshold": "GapThreshold",
    "precision": "Precision",
    "length_limit": "LengthLimit",
    "row_limit": "DegreeLimit",
    "degree_limit": "ThroughDegree",
    "method": "Strategy",
    "ranks": "RankMethod",
    "progress": "Verbose",
    "degrees": "Degrees",
    "cohomology_table": "svdCohomology",
    "ext_table": "svdExt",
    "tor_table": "svdTor",
    "betti_table": "svdBetti",
    "minimal_resolution": "svdResolution",
    "exceptional_primes": "svdExceptionalPrimes",
    "exceptional_values": "svdExceptionalValues",
    "constant_strands": "svdStrands",
    "integral_homology": "svdIntegralHomology",
    "svd_homology": "svdHomology",
    "svd_complex": "svdComplex",
    "project_to_complex": "svdProjection",
    "nearest_complex": "svdNearest",
}
_PHRASES = {"certify=True": 'RankMethod => "exact"'}


def _setting(option: str, value: str) -> str:
    if value in ("True", "False"):
        value = value.lower()
    elif value.startswith("{"):
        value = "hashTable " + value.replace(":", " =>")
    value = value.translate(str.maketrans("[]()'", '{}{}"')).replace("e+", "e")
    place = " in the ring" if option == "Degrees" else ""
    return f"{option} => {value or '...'}{place}"


DIALECT = Dialect(_NAMES, _setting, _PHRASES)
