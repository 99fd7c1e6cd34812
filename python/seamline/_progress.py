"""How long work is shown, and how many threads it takes."""

import sys
import time
from collections.abc import Callable

from . import _core
from ._arguments import whole

QUIET_SECONDS = 1.0
"""Work that ends sooner shows nothing."""

_setting: bool | Callable[[str], object] | None = None


def set_progress(show: bool | Callable[[str], object] | None) -> None:
    """Say whether work that takes over a second shows a line of progress on standard error.

    With `None`, as at first, it does on a terminal and in a notebook. A function is given each new line instead,
    and stops the work if it raises an exception.
    """
    global _setting
    _setting = show


def set_threads(count: int | None) -> None:
    """Say how many threads each piece of work uses. With `None` it is one for each core. No result depends on it."""
    _core.set_threads(0 if count is None else whole("count", count, least=1, most=1024))


def is_in_notebook() -> bool:
    """Whether this is the kernel of a notebook."""
    return "ipykernel" in sys.modules


class Display:
    """The line for one piece of work. The compiled module calls it while it waits."""

    def __init__(self, stage: str) -> None:
        self.stage = stage
        self.started = time.monotonic()
        self.line = ""
        self.width = 0

    def show(self, detail: str | None) -> None:
        seconds = time.monotonic() - self.started
        line = " ".join(filter(None, [self.stage, detail, f"({seconds:.0f} s)"]))
        if seconds < QUIET_SECONDS or line == self.line or _setting is False:
            return
        self.line = line
        if callable(_setting):
            _setting(line)
        elif sys.stderr is not None and (_setting or is_in_notebook() or sys.stderr.isatty()):
            self.width = max(self.width, len(line))
            print(f"\r{line:{self.width}}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
