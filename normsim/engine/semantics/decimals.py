"""Rounds to decimal places in compiled code, with the result of Python's `round`."""

import numba
import numpy as np

from normsim.engine.jit import INNER

SPLITTER = 2.0**27 + 1  # cuts a float into two halves, whose products are exact


@numba.njit
def rounded(number: float, digits: int) -> float:
    """Return `round(number, digits)`. It is exact for up to 22 digits on either side."""
    scale = 10.0 ** float(abs(digits))
    scaled = number * scale if digits >= 0 else number / scale
    if not abs(scaled) < 2.0**52:  # It has no more digits to lose.
        return number
    whole = np.rint(scaled)
    if abs(scaled - whole) == 0.5:
        # The scaling may have made this tie. Its error tells on which side the number really lies.
        if digits >= 0:
            error = _error_of_product(number, scale)
        else:
            error = number - scaled * scale - _error_of_product(scaled, scale)
        if error != 0:
            whole = np.ceil(scaled) if error > 0 else np.floor(scaled)
    return float(whole / scale if digits >= 0 else whole * scale)


@numba.njit(**INNER)
def _error_of_product(a: float, b: float) -> float:
    """Return what the exact product has more than `a * b`, by Dekker's method."""
    a_high, b_high = SPLITTER * a - (SPLITTER * a - a), SPLITTER * b - (SPLITTER * b - b)
    a_low, b_low = a - a_high, b - b_high
    return a_high * b_high - a * b + a_high * b_low + a_low * b_high + a_low * b_low
