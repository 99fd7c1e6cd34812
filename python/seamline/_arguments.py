"""Checks the shapes and types of arguments. The library checks their values."""

import operator
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array: TypeAlias = NDArray[np.float64]
PathLike: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str]


def numbers(name: str, values: ArrayLike) -> Array:
    """An array of real numbers."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO" or values is None or np.ma.is_masked(values):
            raise TypeError
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"`{name}` is not an array of real numbers", "give numbers, in rows of one length") from None


def frozen(array: ArrayLike) -> Array:
    """A copy that cannot be changed, since changing it would not change what it is of."""
    copy = np.array(array, dtype=np.float64)
    copy.flags.writeable = False
    return copy


def flat(array: Array) -> Array:
    """Its numbers in one run of memory."""
    return array.ravel() if array.flags.aligned else array.flatten()


def whole(name: str, value: SupportsIndex, *, least: int = 0, most: int = 2**31) -> int:
    """A count."""
    try:
        count = operator.index(value)
    except TypeError:
        raise InputError(f"`{name}` is {value!r}", "give a whole number") from None
    if not least <= count <= most:
        raise InputError(f"`{name}` is {count}", f"give a whole number from {least} to {most}")
    return count


def number(name: str, value: float | None) -> float | None:
    """One real number, if it is given."""
    if value is None:
        return None
    if isinstance(value, str) or np.ndim(value):
        raise InputError(f"`{name}` is {value!r}", "give one number")
    return float(numbers(name, value))


def keywords(
    *, amounts: Mapping[str, float | None], switches: Mapping[str, object], **others: object
) -> dict[str, Any]:
    """Keyword arguments as the compiled module takes them."""
    checked = {name: number(name, value) for name, value in amounts.items()}
    return checked | {name: bool(value) for name, value in switches.items()} | others


def word(value: str | None) -> str | None:
    """The text of a choice, so that the library can say what is wrong with it."""
    return None if value is None else str(value)


def pair(name: str, values: Any) -> tuple[Any, Any]:
    """Two of anything."""
    if isinstance(values, str) or np.ndim(values) != 1 or len(values) != 2:
        raise InputError(f"`{name}` is {values!r}", "give a pair")
    return values[0], values[1]


def points_of(name: str, values: ArrayLike, *layouts: tuple[str, ...]) -> Array:
    """Finite points of two or three coordinates. Each of `layouts` names the axes that may come before those."""
    array = numbers(name, values)
    if all(array.ndim != len(axes) + 1 for axes in layouts) or array.shape[-1] not in (2, 3):
        wanted = " or ".join(f"({', '.join(axes)}, 3)" for axes in layouts)
        raise InputError(f"`{name}` has the shape {array.shape}", f"give it the shape {wanted}, with or without z")
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"`{name}{index}` is {array[tuple(index)]}", "give finite numbers")
    return array


def in_space(points: Array) -> Array:
    """With a z of 0, if they have none."""
    padding = [(0, 0)] * (points.ndim - 1) + [(0, 3 - points.shape[-1])]
    return np.ascontiguousarray(np.pad(points, padding))


def shape_values(name: str, shape: ArrayLike | None) -> list[float] | None:
    """Shape parameters, unless they are left at zero."""
    if shape is None:
        return None
    array = numbers(name, shape)
    if array.ndim > 1:
        raise InputError(f"`{name}` has the shape {array.shape}", "give one number, or a list of them")
    values: list[float] = array.reshape(-1).tolist()
    return None if values in ([], [0.0]) else values


def names(values: Names) -> list[str]:
    """A list of names, from one or from several."""
    return [values] if isinstance(values, str) else list(values)


def path_of(path: PathLike) -> Path:
    """With any `~` made the user's own folder."""
    return Path(os.path.expanduser(path))
