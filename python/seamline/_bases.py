"""The blending functions of the four families."""

from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, flat, frozen, numbers, shape_values, whole


def basis(family: str, degree: int, t: ArrayLike, shape: ArrayLike | None = None, derivative: int = 0) -> Array:
    """The blending functions at `t`, along a last axis of `degree + 1`.

    Args:
        family: "bezier", "q-bezier", "bezier-like" or "gt-bezier".
        degree: Up to 32.
        t: Parameters from 0 to 1.
        shape: A value for each shape parameter, or one for all. Left out, they are zero.
        derivative: The order of the derivative, up to 3.
    """
    ts, degree = numbers("t", t), whole("degree", degree)
    order = whole("derivative", derivative, most=3)
    return _core.basis(family, degree, shape_values("shape", shape), order, flat(ts)).reshape(*ts.shape, degree + 1)


def shape_ranges(family: str, degree: int) -> Array:
    """The least and the greatest value of each shape parameter of a basis, in a row for each."""
    return frozen(_core.shape_ranges(family, whole("degree", degree))).reshape(-1, 2)
