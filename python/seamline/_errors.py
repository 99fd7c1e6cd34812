"""Exceptions that say where, what was found and how to mend it; and warnings."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import FrameType
from typing import Any


class SeamlineError(Exception):
    """What every error of Seamline's is. Its text is ready to be shown.

    Each part of its place is `None` if it is not known.
    """

    message: str
    """What was found, on one line."""
    help: str | None
    """How to mend it."""
    file: Path | None = None
    """The file that was being read or written."""
    line: int | None = None
    """The line of that file, from 1."""
    column: int | None = None
    """The character of that line, from 1."""
    element: str | None = None
    """The name of the face or curve."""
    seams: Sequence[tuple[str, str]] = ()
    """The two edges of each seam at fault."""

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(message if help is None else f"{message}\n  help: {help}")
        self.message, self.help = message, help

    def __str__(self) -> str:
        return str(self.args[0])


class InputError(SeamlineError, ValueError):
    """Bad input, a limit, or a fault of the environment. The command exits with 2 for these."""


class ContinuityError(SeamlineError):
    """A level, a limit or another requirement is not met, or cannot be. The command exits with 1 for these."""


class MissingFileError(InputError, FileNotFoundError):
    """There is no such file, or no such folder."""


class MissingNameError(InputError, KeyError):
    """There is no face or curve of that name."""


class SeamlineWarning(UserWarning):
    """Something was left out or changed, or does not keep to what was asked."""


def from_library(text: str, is_unmet: bool, **details: Any) -> SeamlineError:
    """The exception for an error of the Rust library."""
    kind = ContinuityError if is_unmet else InputError
    if details["message"].endswith("(os error 2)"):
        kind = MissingFileError
    elif details["message"].startswith("nothing is named"):
        kind = MissingNameError
    error = kind(text)
    vars(error).update(details)
    return error


def warn(lines: Iterable[str]) -> None:
    """Issue each as a warning, at the line that called into this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for line in lines:
        warnings.warn(line, SeamlineWarning, stacklevel=level)
