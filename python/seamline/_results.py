"""What measuring gives. These hold only values."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ._arguments import Array

if TYPE_CHECKING:
    from ._curves import PiecewiseCurve

Point: TypeAlias = tuple[float, float, float]


class Curvature(NamedTuple):
    """That of a surface. A sphere whose normals point outward has a mean of one over its radius."""

    gaussian: Array
    mean: Array
    principal: Array
    """The greater and then the lesser, along a last axis."""


@dataclass(frozen=True, eq=False)
class Residuals:
    """How near the points of a fit are to it."""

    max: float
    mean: float
    distances: Array = field(repr=False)
    """Of each point, from the fit at its parameters."""
    parameters: Array = field(repr=False)
    """Those that were given, or else where the fit is nearest: a t for each point, or a last axis of u and v."""


class Seam(NamedTuple):
    """Where two faces meet, and how well. Each figure is the greatest along it."""

    a: str
    """One edge, such as "hood.v1"."""
    b: str
    geometric: str
    """The level that it has: "none" if the edges are apart, "G0", "G1" or "G2"."""
    parametric: str
    """From "C0" to "C3", or "none" if they are apart."""
    gap: float
    angle: float | None
    """The crease in degrees, unless a side has no tangent plane."""
    curvature: float | None
    """The jump in curvature, as a share of the sum of the two sides'."""
    required: str | None
    ok: bool
    """Whether it has any level that is required."""
    length: float
    position: Point
    """Where the figure that keeps it from the next level is greatest."""
    faces: tuple[str, str]
    inner: bool
    """Whether it is a knot line inside one face."""


class Face(NamedTuple):
    """One face of a model."""

    name: str
    surface: str
    """One of "plane", "cylinder", "cone", "sphere", "torus" or "B-spline", which any patch is too."""
    is_trimmed: bool
    is_flipped: bool
    """Whether its outside is against its surface's own normal."""
    colour: tuple[float, float, float, float] | None
    """Red, green, blue and opacity, from 0 to 1."""


class MovedFace(NamedTuple):
    """A face that stitching moved."""

    name: str
    distance: float
    """The farthest that any of it went."""
    points_before: int
    points_after: int


class Crossing(NamedTuple):
    """Two faces that pass through each other, and one point that they share. They may be one face."""

    faces: tuple[str, str]
    position: Point


class Fairness(NamedTuple):
    """What fairing lowers."""

    bending: float
    variation: float
    """Of the curvature."""


class Section(NamedTuple):
    """All that one plane holds of a model."""

    plane: str
    length: float
    area: float | None
    """Within its curves and outside their holes, unless one is open."""
    curves: tuple[PiecewiseCurve, ...]


class Comparison(NamedTuple):
    """How far apart two models or meshes are."""

    max: float
    mean: float
    """Over the areas of both."""
    a_to_b: float
    """The greatest distance of a point of the first from the second."""
    b_to_a: float
    position: Point
    """Where it is greatest."""
    face: str | None
    units: str | None
