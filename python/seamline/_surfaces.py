"""Surfaces of one patch or of several."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, flat, frozen, in_space, numbers, pair, points_of, shape_values, whole
from ._core import Pieces
from ._curves import PiecewiseCurve, curve_of
from ._errors import InputError
from ._geometry import Geometry, piece_of
from ._results import Curvature


def _broadcast(u: ArrayLike, v: ArrayLike) -> tuple[Array, Array]:
    us, vs = numbers("u", u), numbers("v", v)
    try:
        shape = np.broadcast(us, vs).shape
    except ValueError:
        message = f"`u` has the shape {us.shape} and `v` has {vs.shape}, which do not broadcast"
        raise InputError(message, "give them one shape, or for a grid give u[:, None] and v") from None
    us, vs = (own if own.shape == shape else np.broadcast_to(own, shape) for own in (us, vs))
    return us, vs


def _is_grid(us: Array, vs: Array) -> bool:
    """Whether each row has one u, and each column one v."""

    def repeats(rows: Array) -> bool:
        return rows.strides[0] == 0 or bool((rows[-1] == rows[0]).all() and (rows == rows[0]).all())

    return us.ndim == 2 and us.size > 0 and repeats(vs) and repeats(us.T)


class PiecewiseSurface(Geometry):
    """A grid of patches, with u and v from 0 to 1 across them all.

    In every method `u` and `v` broadcast, so `u[:, None], v` is a grid. A value that does not exist, as at the tip of
    a cone, is NaN.

    Args:
        pieces: Rows of patches: u runs from row to row, and v along each.
        breaks_u: Where each row starts, and the last ends. Left out, they are evenly spaced.
        breaks_v: The same for the columns.
    """

    def __init__(
        self, pieces: Iterable[Iterable["Patch"]], breaks_u: ArrayLike | None = None, breaks_v: ArrayLike | None = None
    ) -> None:
        rows = [list(row) for row in pieces]
        if not rows or not all(len(row) == len(rows[0]) and all(isinstance(p, Patch) for p in row) for row in rows):
            raise InputError("the pieces are not a grid of patches", "give rows of one length, each of `Patch`es")
        us = np.linspace(0, 1, len(rows) + 1) if breaks_u is None else flat(numbers("breaks_u", breaks_u))
        vs = np.linspace(0, 1, len(rows[0]) + 1) if breaks_v is None else flat(numbers("breaks_v", breaks_v))
        if (len(us), len(vs)) != (len(rows) + 1, len(rows[0]) + 1):
            raise InputError("the breaks do not suit the pieces", "give one more than there are rows, or columns")
        patches = [patch._core for column in zip(*rows, strict=True) for patch in column]
        self._core = Pieces.joined((us.tolist(), vs.tolist()), patches)

    @cached_property
    def pieces(self) -> tuple[tuple["Patch", ...], ...]:
        """Its rows of patches, each with parameters of its own from 0 to 1."""
        patches, count = [Patch._of(piece_of(own)) for own in self._definitions], len(self.breaks[0]) - 1
        return tuple(tuple(patches[row::count]) for row in range(count))

    @property
    def breaks(self) -> tuple[Array, Array]:
        """Where each piece starts and the last ends, along u and along v."""
        us, vs = self._core.breaks
        return frozen(us), frozen(vs)

    def __call__(self, u: ArrayLike, v: ArrayLike) -> Array:
        """The position, along a last axis of 3."""
        us, vs = _broadcast(u, v)
        is_grid = _is_grid(us, vs)
        if not is_grid and _is_grid(us.T, vs.T):
            return self(us[:1].T, vs[:, 0]).swapaxes(0, 1)
        out = np.empty((*us.shape, 3))
        if is_grid:
            us, vs = us[:, 0], vs[0]
        self._core.positions(flat(us), flat(vs), is_grid, out)
        return out

    def derivative(self, u: ArrayLike, v: ArrayLike, order: tuple[int, int]) -> Array:
        """A partial derivative, of an order up to 3 in u and in v: (1, 0) is that in u alone."""
        us, vs = _broadcast(u, v)
        in_u, in_v = (whole("order", each, most=3) for each in pair("order", order))
        return self._core.derivatives((in_u, in_v), flat(us), flat(vs)).reshape(*us.shape, 3)

    def _frames(self, u: ArrayLike, v: ArrayLike) -> Array:
        us, vs = _broadcast(u, v)
        return self._core.surface_frames(flat(us), flat(vs)).reshape(*us.shape, 7)

    def normal(self, u: ArrayLike, v: ArrayLike) -> Array:
        """The unit normal, along `Su × Sv`, or its limit at a pole."""
        return self._frames(u, v)[..., :3]

    def curvature(self, u: ArrayLike, v: ArrayLike) -> Curvature:
        """The Gaussian, mean and principal curvatures, with signs that follow `normal`."""
        frames = self._frames(u, v)
        return Curvature(frames[..., 3][()], frames[..., 4][()], frames[..., 5:])

    def __repr__(self) -> str:
        return "<seamline.PiecewiseSurface of {} × {} pieces>".format(*(len(own) - 1 for own in self.breaks))


class Patch(PiecewiseSurface):
    """One tensor-product patch of any family.

    Args:
        points: The control points, with the shape (m + 1, n + 1, 3). The first index runs along u.
        family: "bezier", "q-bezier", "bezier-like" or "gt-bezier"; or a pair, for u and for v.
        shape_u: A value for each shape parameter along u, or one for all. Left out, they are zero.
        shape_v: The same along v. Bézier-like has one for each row of points.
        weights: A positive number for each point of a Bézier patch.
    """

    def __init__(
        self,
        points: ArrayLike,
        family: str | tuple[str, str] = "bezier",
        *,
        shape_u: ArrayLike | None = None,
        shape_v: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        net = points_of("points", points, ("rows", "columns"))
        each = None if weights is None else numbers("weights", weights)
        if each is not None and each.shape != net.shape[:2]:
            raise InputError(f"`weights` has the shape {each.shape}", f"give it the shape {net.shape[:2]}")
        families = (family, family) if isinstance(family, str) else pair("family", family)
        shapes = shape_values("shape_u", shape_u), shape_values("shape_v", shape_v)
        self._core = Pieces.patch(families, in_space(net).tolist(), shapes, None if each is None else each.tolist())

    @property
    def points(self) -> Array:
        """Its control points."""
        return frozen(self._definitions[0]["points"])

    @property
    def family(self) -> str | tuple[str, str]:
        """Its family, or a pair if u and v differ."""
        u, v = map(str, self._definitions[0]["family"])
        return u if u == v else (u, v)

    @property
    def degree(self) -> tuple[int, int]:
        """Along u and along v."""
        rows, columns, _ = self.points.shape
        return rows - 1, columns - 1

    @property
    def shape_u(self) -> Array:
        """Its shape parameters along u."""
        return frozen(self._definitions[0]["shape_u"])

    @property
    def shape_v(self) -> Array:
        """Its shape parameters along v."""
        return frozen(self._definitions[0]["shape_v"])

    @property
    def weights(self) -> Array | None:
        """Its weights, if they differ."""
        weights = self._definitions[0]["weights"]
        return None if weights is None else frozen(weights)

    def with_shape(self, shape_u: ArrayLike | None = None, shape_v: ArrayLike | None = None) -> "Patch":
        """The patch of the same points, under other shape parameters in either direction or both."""
        return Patch(
            self.points,
            self.family,
            shape_u=self.shape_u if shape_u is None else shape_u,
            shape_v=self.shape_v if shape_v is None else shape_v,
            weights=self.weights,
        )

    def __repr__(self) -> str:
        return "<seamline.Patch: {} of degree {} × {}>".format(self.family, *self.degree)


def geometry_of(pieces: Pieces, dimension: int = 3) -> PiecewiseCurve | PiecewiseSurface:
    """The most particular class that suits some pieces."""
    if pieces.is_curve:
        return curve_of(pieces, dimension)
    count = math.prod(len(own) - 1 for own in pieces.breaks)
    return (Patch if count == 1 else PiecewiseSurface)._of(pieces)
