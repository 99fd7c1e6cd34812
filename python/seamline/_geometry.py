"""What curves and surfaces share."""

from functools import cached_property
from typing import Any, TypeVar

from ._core import Pieces
from ._results import Residuals

Own = TypeVar("Own", bound="Geometry")


class Geometry:
    """A curve or a surface. It never changes."""

    _core: Pieces
    _dimension: int = 3
    """2 if its points were given with no z, which it then leaves out too."""

    residuals: Residuals | None = None
    """How near its points are, if `fit` made it."""

    @classmethod
    def _of(cls: type[Own], pieces: Pieces, dimension: int = 3) -> Own:
        own = object.__new__(cls)
        own._core, own._dimension = pieces, dimension
        return own

    @cached_property
    def _definitions(self) -> list[dict[str, Any]]:
        return self._core.definitions()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Geometry):
            return NotImplemented
        return (self._core.breaks, self._definitions) == (other._core.breaks, other._definitions)

    def __hash__(self) -> int:
        return hash(tuple(map(tuple, self._core.breaks)))

    def __getstate__(self) -> dict[str, Any]:
        return {
            "breaks": self._core.breaks,
            "pieces": self._definitions,
            "dimension": self._dimension,
            "residuals": self.residuals,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._core = Pieces.joined(state["breaks"], [piece_of(own) for own in state["pieces"]])
        self._dimension, self.residuals = state["dimension"], state["residuals"]


def piece_of(definition: dict[str, Any]) -> Pieces:
    """The curve or patch of a definition."""
    family, points, weights = definition["family"], definition["points"], definition["weights"]
    if "shape" in definition:
        return Pieces.curve(family, points, definition["shape"] or None, weights)
    return Pieces.patch(family, points, (definition["shape_u"] or None, definition["shape_v"] or None), weights)
