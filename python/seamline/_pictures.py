"""A model in a notebook, and in the window."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

from ._errors import InputError


def quieten_mesa() -> None:
    """Outside a desktop session, Mesa's device chooser asks Wayland and prints a false "error"."""
    if sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ:
        os.environ.setdefault("NODEVICE_SELECT", "1")


def thumbnail(render: Callable[[Path], None]) -> bytes | str | None:
    """A PNG, or with no graphics adapter the text of an SVG, or nothing if there is nothing to draw."""
    with tempfile.TemporaryDirectory() as folder:
        for path in Path(folder, "model.png"), Path(folder, "model.svg"):
            try:
                render(path)
            except InputError:
                continue
            return path.read_bytes() if path.suffix == ".png" else path.read_text("utf-8")
    return None


def open_window(save: Callable[[Path], None], flags: list[str], block: bool) -> None:
    """Open a scene in a process of its own, since a window needs the main thread, and can be opened only once."""
    folder = Path(tempfile.mkdtemp(prefix="seamline-"))
    path = folder / "model.toml"
    try:
        save(path)
        saved = path.read_bytes()
        command = [sys.executable, "-m", "seamline", "view", str(path), "--no-stitch", *flags]
        window = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace")
    except BaseException:
        shutil.rmtree(folder)
        raise

    def finish() -> None:
        remarks = window.communicate()[1]
        if list(folder.iterdir()) == [path] and path.read_bytes() == saved:
            shutil.rmtree(folder)
        else:
            remarks += f"What was saved in the window is in {folder}\n"
        if window.returncode > 0 and block:
            raise InputError(remarks.strip().removeprefix("error: "))
        sys.stderr.write(remarks)

    if block:
        finish()
    else:
        threading.Thread(target=finish).start()
