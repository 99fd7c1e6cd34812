"""Curves of one piece or of several."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, flat, frozen, in_space, numbers, points_of, shape_values, whole
from ._core import Pieces
from ._errors import InputError
from ._geometry import Geometry, piece_of


class PiecewiseCurve(Geometry):
    """Curves end to end, with one parameter from 0 to 1 along them all.

    Every method takes a number or an array of any shape. A value that does not exist, as at a cusp, is NaN.

    Args:
        pieces: The curves, in order.
        breaks: Where each starts, and the last ends. Left out, they are evenly spaced.
    """

    def __init__(self, pieces: Iterable["Curve"], breaks: ArrayLike | None = None) -> None:
        curves = list(pieces)
        if not all(isinstance(curve, Curve) for curve in curves):
            raise InputError("a piece is not a curve", "give each as a `Curve`")
        ts = np.linspace(0, 1, len(curves) + 1) if breaks is None else flat(numbers("breaks", breaks))
        self._core = Pieces.joined((ts.tolist(), [0.0, 1.0]), [curve._core for curve in curves])
        self._dimension = max(curve._dimension for curve in curves)

    @cached_property
    def pieces(self) -> tuple["Curve", ...]:
        """Its curves, each with a parameter of its own from 0 to 1."""
        return tuple(Curve._of(piece_of(own), self._dimension) for own in self._definitions)

    @property
    def breaks(self) -> Array:
        """Where each piece starts, and the last ends."""
        return frozen(self._core.breaks[0])

    def __call__(self, t: ArrayLike) -> Array:
        """The position, along a last axis of coordinates."""
        ts = numbers("t", t)
        out = np.empty((*ts.shape, 3))
        self._core.positions(flat(ts), np.zeros(ts.size), False, out)
        return out[..., : self._dimension]

    def derivative(self, t: ArrayLike, order: int = 1) -> Array:
        """A derivative of an order up to 3, along a last axis of coordinates."""
        ts = numbers("t", t)
        values = self._core.derivatives((whole("order", order, most=3), 0), flat(ts), np.zeros(ts.size))
        return values.reshape(*ts.shape, 3)[..., : self._dimension]

    def _frames(self, t: ArrayLike) -> Array:
        ts = numbers("t", t)
        return self._core.curve_frames(flat(ts)).reshape(*ts.shape, 4)

    def tangent(self, t: ArrayLike) -> Array:
        """The unit tangent, or its limit where the curve stands still."""
        return self._frames(t)[..., : self._dimension]

    def curvature(self, t: ArrayLike) -> Array:
        """One over the radius, with no sign."""
        return self._frames(t)[..., 3][()]

    def __repr__(self) -> str:
        return f"<seamline.PiecewiseCurve of {len(self.breaks) - 1} pieces>"


class Curve(PiecewiseCurve):
    """One curve of any family.

    Args:
        points: The control points, with the shape (n + 1, 3) for degree n. With no z, its results have none.
        family: "bezier", "q-bezier", "bezier-like" or "gt-bezier".
        shape: A value for each shape parameter, or one for all. Left out, they are zero.
        weights: A positive number for each point of a Bézier curve.
    """

    def __init__(
        self,
        points: ArrayLike,
        family: str = "bezier",
        *,
        shape: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        net = points_of("points", points, ("count",))
        each = None if weights is None else flat(numbers("weights", weights)).tolist()
        self._core = Pieces.curve(family, in_space(net).tolist(), shape_values("shape", shape), each)
        self._dimension = net.shape[-1]

    @property
    def points(self) -> Array:
        """Its control points."""
        return frozen(self._definitions[0]["points"])[:, : self._dimension]

    @property
    def family(self) -> str:
        """Its family."""
        return str(self._definitions[0]["family"])

    @property
    def degree(self) -> int:
        """One less than the number of its points."""
        return len(self.points) - 1

    @property
    def shape(self) -> Array:
        """Its shape parameters."""
        return frozen(self._definitions[0]["shape"])

    @property
    def weights(self) -> Array | None:
        """Its weights, if they differ."""
        weights = self._definitions[0]["weights"]
        return None if weights is None else frozen(weights)

    def with_shape(self, shape: ArrayLike) -> "Curve":
        """The curve of the same points under other shape parameters."""
        return Curve(self.points, self.family, shape=shape, weights=self.weights)

    def __repr__(self) -> str:
        shape = f", shape {self.shape.round(6).tolist()}" if self.shape.size else ""
        return f"<seamline.Curve: {self.family} of degree {self.degree}{shape}>"


def curve_of(pieces: Pieces, dimension: int = 3) -> PiecewiseCurve:
    """A `Curve`, if it is one piece."""
    return (Curve if len(pieces.breaks[0]) == 2 else PiecewiseCurve)._of(pieces, dimension)
