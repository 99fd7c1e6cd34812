"""Curves and surfaces through measured points."""

import os
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, PathLike, flat, frozen, in_space, numbers, pair, path_of, points_of, whole
from ._curves import Curve, PiecewiseCurve
from ._errors import InputError, warn
from ._results import Residuals
from ._surfaces import Patch, PiecewiseSurface, geometry_of

Samples = ArrayLike | PathLike


def _read(samples: Any) -> tuple[Array, list[Array]]:
    """The points, and any parameters that come with them."""
    if isinstance(samples, str | os.PathLike):
        read = _core.read_points(path_of(samples))
        warn(read["warnings"])
        return read["points"], [np.array(own) for own in read["parameters"]]
    headings = {str(name).strip().lower(): name for name in getattr(samples, "columns", ())}
    if "x" in headings and "y" in headings:
        if "z" not in headings and len(headings) > 2:
            warn(["no column is named z, so the points are taken to be in a plane"])
        samples = samples[[headings[axis] for axis in "xyz" if axis in headings]]
    return points_of("samples", samples, ("count",), ("rows", "columns")), []


def _parameters(given: Any, shape: tuple[int, ...], is_surface: bool) -> list[Array]:
    """Each parameter of points that are laid out in a shape."""
    if not is_surface:
        lists = [numbers("parameters", given)]
    elif isinstance(given, tuple | list) and len(given) == 2 and np.shape(given[0]) != (*shape[1:], 2):
        lists = [numbers("parameters", own) for own in given]
        if [own.shape for own in lists] == [shape[:1], shape[1:]]:
            lists[0] = lists[0][:, None]
    else:
        array = np.atleast_2d(numbers("parameters", given))
        lists = list(np.moveaxis(array, -1 if array.shape[-1] == 2 else 0, 0))
    try:
        if len(lists) == 1 + is_surface:
            return [np.broadcast_to(own, shape) for own in lists]
    except ValueError:
        pass
    wanted = f"a pair (u, v), each of the shape {shape}" if is_surface else f"an array of the shape {shape}"
    raise InputError("`parameters` do not match the samples", f"give {wanted}")


@overload
def fit(
    samples: Samples, family: str = ..., degree: int = ..., *, parameters: ArrayLike | None = ..., limit: None = ...
) -> Curve: ...
@overload
def fit(
    samples: Samples, family: str = ..., degree: int = ..., *, parameters: ArrayLike | None = ..., limit: float
) -> PiecewiseCurve: ...
@overload
def fit(
    samples: Samples,
    family: str = ...,
    degree: tuple[int, int] = ...,
    *,
    parameters: ArrayLike | None = ...,
    limit: None = ...,
) -> Patch: ...
@overload
def fit(
    samples: Samples,
    family: str = ...,
    degree: tuple[int, int] = ...,
    *,
    parameters: ArrayLike | None = ...,
    limit: float,
) -> PiecewiseSurface: ...
def fit(
    samples: Samples,
    family: str = "bezier",
    degree: int | tuple[int, int] = 3,
    *,
    parameters: ArrayLike | None = None,
    limit: float | None = None,
) -> PiecewiseCurve | PiecewiseSurface:
    """Choose the control points and shape parameters that come nearest to some points.

    The result's `residuals` say how near that is.

    Args:
        samples: Points with the shape (count, 3), or (count, 2) in a plane; a grid of them, with the shape
            (rows, columns, 3); a data frame with columns x, y and z; or the path of a CSV file.
        family: "bezier", "q-bezier", "bezier-like" or "gt-bezier".
        degree: One for a curve, or a pair for a surface. A grid always gives a surface.
        parameters: The t of each point, or a pair (u, v), from 0 to 1. Left out, they are chosen too.
        limit: The farthest that any point may be. The fit then has as many smoothly joined pieces as that takes.

    Raises:
        ContinuityError: If the limit cannot be met.
    """
    points, lists = _read(samples)
    shape, is_grid = points.shape[:-1], points.ndim == 3
    degrees = list(pair("degree", degree)) if np.size(degree) != 1 else np.ravel(degree).tolist() * (1 + is_grid)
    if parameters is not None:
        lists = _parameters(parameters, shape, len(degrees) == 2)
    found = _core.fit(
        in_space(points).reshape(-1, 3),
        [flat(own) for own in lists],
        shape[1] if is_grid else None,
        family,
        [whole("degree", each) for each in degrees],
        limit,
    )
    warn(found["warnings"])
    fitted = geometry_of(found["pieces"], points.shape[-1])
    distances, places = found["distances"].reshape(shape), found["parameters"].reshape(*shape, 2)
    places = places if len(degrees) == 2 else places[..., 0]
    fitted.residuals = Residuals(float(distances.max()), float(distances.mean()), frozen(distances), frozen(places))
    return fitted
