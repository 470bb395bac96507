"""The rounding that an array of numbers shows in its digits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

FEWEST_DIGITS = 4
"""Numbers that end before this decimal place and this significant digit are as typed."""

MANY = 6
"""So many different numbers that end at the same digit were rounded there, not typed."""

SINGLE = 24
"""The bits of ``float32``."""

_MOST = 0.6
"""The share that must reach the last digit. One rounded number in ten ends in a zero."""

_HELD_DIGITS = 15
"""A double holds every decimal of so many digits."""

_DIGITS_OF_SINGLES = 6
"""A single holds every decimal of so many digits."""

_SAMPLE = 1000


@dataclass(frozen=True)
class Rounding:
    """Rounding to decimal ``places`` or to significant ``digits``, and to a format of ``bits``.

    If it is not ``is_sure``, the numbers may as well be meant as they stand, and an answer must
    hold either way.
    """

    places: int | None = None
    digits: int | None = None
    bits: int | None = None
    is_sure: bool = True

    def bounds(self, values: np.ndarray) -> np.ndarray:
        """A bound on the error of each value, as doubles. Complex values have two rounded parts.

        >>> Rounding(digits=4).bounds(np.array([123.4, 0.0])).tolist()
        [0.05, 0.0]
        """
        if values.dtype == object:
            values = values.astype(complex)
            values = values if values.imag.any() else values.real
        if values.dtype.kind == "c":
            return np.hypot(self.bounds(values.real), self.bounds(values.imag))
        sizes = abs(values).astype(float)
        bounds = np.zeros(values.shape)
        if self.places is not None:
            bounds += 0.5 * 10.0**-self.places
        if self.digits is not None:
            with np.errstate(divide="ignore"):
                bounds += 5 * 10.0 ** (np.floor(np.log10(sizes)) - self.digits)
        if self.bits is not None:
            # Half a unit from the format, and up to half a unit from printing it.
            bounds += sizes * 2.0 ** (1 - self.bits)
        return bounds

    def __str__(self) -> str:
        named = [
            (self.bits, "bits"),
            (self.places, "decimal places"),
            (self.digits, "significant digits"),
        ]
        words = [f"{count} {unit}" for count, unit in named if count is not None]
        return "rounding to " + " and to ".join(words)


def seen_rounding(
    values: np.ndarray, printed: Mapping[tuple[int, int], int] | None = None
) -> Rounding | None:
    """How these numbers were rounded, if more coarsely than to doubles; None if they do not say.

    >>> import numpy as np
    >>> x = np.cos(np.arange(20))
    >>> print(seen_rounding(x.round(6)), seen_rounding(x.astype("float32")), sep="; ")
    rounding to 6 decimal places; rounding to 24 bits
    >>> seen_rounding(np.array([1, 1.0001])).is_sure
    False
    >>> seen_rounding(x) is None, seen_rounding(np.array([0.1, 2.5, 1e-9])) is None
    (True, True)

    ``printed`` is for numbers that came from text, which also shows zeros at the end. It counts
    the decimals by their significant digits and their places: "0.0250" is (3, 4), and "1.5e-7" is
    (2, 8). Numbers of more than 53 bits are judged by ``printed`` alone.
    """
    is_long = values.dtype == object
    own = _rounding_of_doubles(values) if values.dtype.kind in "fc" else None
    if own and own.is_sure:
        return own
    fixed = _fixed_format(printed or {}, is_long)
    if fixed and not (own and own.bits):
        return fixed
    return own


def has_only_short_numbers(values: np.ndarray) -> bool:
    """Whether all are such as people type: integers, or decimals of fewer than four digits.

    >>> import numpy as np
    >>> [has_only_short_numbers(np.array(x)) for x in ([0.1, 2e-9, 65536.0], [0.1, 1 / 3])]
    [True, False]
    """
    if values.dtype.kind not in "fc":
        return False
    sizes = _sizes(values)
    fractional = sizes[(sizes != np.rint(sizes)) | (sizes > 2.0**53)]
    return all(
        (_decimal_shapes(part)[0] < FEWEST_DIGITS).all()
        for part in (fractional[:_SAMPLE], fractional)
    )


def _sizes(values: np.ndarray) -> np.ndarray:
    """The absolute values of the nonzero real and imaginary parts."""
    parts = [values.real, values.imag] if values.dtype.kind == "c" else [values]
    sizes = np.concatenate([abs(part[part != 0]) for part in parts]).astype(float, copy=False)
    return np.asarray(sizes[np.isfinite(sizes)])


def _rounding_of_doubles(values: np.ndarray) -> Rounding | None:
    if _is_evidently_full(values):
        return None
    if values.size > 4 * _SAMPLE:
        # Most large arrays are of full length, and a sample says so.
        sample = np.unique(_sizes(values.flat[:: values.size // _SAMPLE]))
        digits, places = _decimal_shapes(sample)
        is_full = np.count_nonzero(digits > _HELD_DIGITS) > max(len(sample) / 2, 100)
        if is_full and _single_precision(sample, places, 0.1) is None:
            return None
    sizes = np.unique(_sizes(values))
    digits, places = _decimal_shapes(sizes)
    decimal = _decimal_cut(sizes, digits, places)
    # Against a sure decimal cut, singles need stronger evidence.
    single = _single_precision(sizes, places, 1e-3 if decimal and decimal.is_sure else 0.1)
    if decimal and decimal.is_sure:
        if not (single and single.is_sure):
            return decimal
        # Singles that were printed to fixed places have lost more, where they are small.
        return replace(single, places=decimal.places)
    if single and single.is_sure:
        # Decimals that were rounded before they became singles show in the shortest digits.
        shortest = sizes[:: len(sizes) // _SAMPLE + 1].astype(np.float32).astype(str).astype(float)
        digits, places = _decimal_shapes(shortest)
        earlier = _decimal_cut(shortest, digits, places)
        if earlier and earlier.is_sure and digits.max() <= _DIGITS_OF_SINGLES:
            return replace(earlier, bits=SINGLE)
    return single or decimal


def _is_evidently_full(values: np.ndarray) -> bool:
    """Whether a glance at a dozen numbers finds doubles of full length, and little else."""
    some = [float(x) for x in values.real.flat[:: values.size // 12 + 1] if x]
    full = [x for x in some if float(f"{x:.15g}") != x]
    full = [x for x in full if not math.isclose(x, float(f"{x:.12g}"), rel_tol=1e-15)]
    has_no_single = any(abs(math.remainder(math.frexp(x)[0] * 2**SINGLE, 1)) > 1e-6 for x in full)
    return has_no_single and len(full) >= max(4, 0.7 * len(some))


def _decimal_shapes(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The significant digits and the places of positive doubles; 16 digits stand for any more."""
    in_range = np.maximum(sizes, 1e-290)
    places = _HELD_DIGITS - 1 - np.floor(np.log10(in_range)).astype(np.int64)
    up = 10.0 ** np.maximum(places, 0)
    down = 10.0 ** np.maximum(-places, 0)
    mantissas = np.rint(in_range * up / down)
    with np.errstate(over="ignore"):
        distance = abs(mantissas / up * down - sizes)
    zeros = np.zeros(len(sizes), dtype=np.int64)
    remaining = mantissas.astype(np.int64)
    for count in (8, 4, 2, 1):
        divides = remaining % 10**count == 0
        remaining[divides] //= 10**count
        zeros[divides] += count
    # A short decimal is still known as one after an operation or two, such as a change of units.
    is_decimal = (distance == 0) | ((zeros >= 3) & (distance <= sizes * 2.0**-51))
    zeros[~is_decimal] = -1
    return np.maximum(_HELD_DIGITS - zeros, 1), places - zeros


def _single_precision(sizes: np.ndarray, places: np.ndarray, luck: float) -> Rounding | None:
    """Rounding to 24 bits, if each number is a ``float32`` as far as its own digits go.

    Other numbers of these lengths must have less than the chance ``luck`` of that.
    """
    if len(sizes) == 0 or sizes.max() > 3e38 or sizes.min() < 1e-45:
        return None
    singles = sizes.astype(np.float32)
    units = 10.0 ** -places.astype(float)
    if (abs(singles - sizes) > 0.5 * units + sizes * 2.0**-50).any():
        return None
    # Numbers of few bits, such as 3/1024, are singles without having been rounded.
    uses_last_bits = (singles.view(np.uint32) & 0x3F) != 0
    chances = np.minimum(units / np.spacing(singles), 1)[uses_last_bits]
    if np.log(chances).sum() > math.log(luck):
        return None
    return Rounding(bits=SINGLE, is_sure=len(chances) >= MANY)


def _decimal_cut(sizes: np.ndarray, digits: np.ndarray, places: np.ndarray) -> Rounding | None:
    """The decimal place or the significant digit at which these different numbers end."""
    is_held = digits <= _HELD_DIGITS
    # Integers, and fractions such as 1/16, end where they do without any rounding.
    with np.errstate(over="ignore"):
        scaled = np.ldexp(sizes, np.clip(places, 0, 60).astype(np.int32))
    is_binary = (scaled == np.rint(scaled)) & is_held
    is_witness = is_held & ~is_binary
    is_padded_integer = is_held & (places < 0)
    if 2 * np.count_nonzero(is_witness | is_padded_integer) <= np.count_nonzero(~is_held):
        return None
    last_place = int(places[is_held].max())
    last_digit = int(digits[is_held].max())
    at_place = is_witness & (places == last_place)
    at_digit = is_witness & (digits == last_digit)
    padded_at_digit = is_padded_integer & (digits == last_digit)
    if np.count_nonzero(padded_at_digit) >= MANY:
        at_digit |= padded_at_digit

    by_place = np.count_nonzero(at_place)
    by_digit = np.count_nonzero(at_digit)
    if by_place and by_place >= by_digit and _is_long(last_place, digits[at_place]):
        rounding = Rounding(places=last_place)
        # A large number may have no room in a double for so many places.
        is_longer = ~is_held & (places > last_place + 1)
    elif by_digit and by_digit >= by_place and last_digit >= FEWEST_DIGITS:
        rounding = Rounding(digits=last_digit)
        is_longer = ~is_held
    else:
        return None
    reaching = max(by_place, by_digit)
    candidates = np.count_nonzero(is_witness | at_digit)
    if rounding.digits is not None:
        candidates += np.count_nonzero(is_binary & ~at_digit & (digits >= FEWEST_DIGITS))
    if reaching >= max(MANY, _MOST * candidates) and not is_longer.any():
        return rounding
    # One double in ten has only 15 digits by chance.
    return replace(rounding, is_sure=False) if last_digit < _HELD_DIGITS else None


def _is_long(place: int, digits: np.ndarray) -> bool:
    """Whether numbers of these significant digits, which end at this place, may be rounded."""
    if place >= FEWEST_DIGITS:
        return bool(digits.max() >= FEWEST_DIGITS - 1)
    return bool(np.median(digits) > FEWEST_DIGITS)


def _fixed_format(printed: Mapping[tuple[int, int], int], is_long: bool) -> Rounding | None:
    """The format, such as %.6f or %.6e, in which all the nonzero numbers were printed."""
    shapes = {shape: count for shape, count in printed.items() if shape[0] and count}
    digits = {shape[0] for shape in shapes}
    places = {shape[1] for shape in shapes}
    if not shapes or (min(digits) > _HELD_DIGITS and not is_long):
        return None
    is_sure = sum(shapes.values()) >= 2 * MANY
    if len(places) == 1 and min(places) >= FEWEST_DIGITS and max(digits) >= FEWEST_DIGITS - 1:
        return Rounding(places=min(places), is_sure=is_sure)
    if len(digits) == 1 and len(places) > 1 and min(digits) >= FEWEST_DIGITS:
        return Rounding(digits=min(digits), is_sure=is_sure)
    return None
