"""Threads, signals, notebooks, the window, the command, the stubs and the examples."""

import inspect
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import seamline as sl


def python(*words, **keys):
    return subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True, **keys)


def endless():
    """A fit to noise, which would take minutes."""
    return sl.fit(np.random.default_rng(0).random((200_000, 3)), "q-bezier", (5, 5), limit=1e-6)


@pytest.mark.skipif(os.name != "posix", reason="this test needs signals")
def test_long_work_lets_other_threads_run_shows_progress_and_stops_at_ctrl_c():
    lines, is_shown = [], threading.Event()

    def interrupt():
        if is_shown.wait(60):
            os.kill(os.getpid(), signal.SIGINT)

    sl.set_progress(lambda line: (lines.append(line), is_shown.set()))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            endless()
    finally:
        sl.set_progress(None)
        signal.signal(signal.SIGINT, handler)
    assert lines[0].startswith("fitting")

    def is_idle():
        spent = time.process_time()
        time.sleep(0.2)
        return time.process_time() - spent < 0.02

    assert any(is_idle() for _ in range(100))
    assert sl.example("torus").stitch().mesh().is_closed


def volume_of(scene):
    return scene.stitch().mesh().to_trimesh().volume


@pytest.mark.skipif(sys.platform != "linux", reason="this test needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_and_another_count_of_threads_give_the_same_mesh(cowl):
    expected = volume_of(cowl)
    context = multiprocessing.get_context("fork")
    answers = context.Queue()
    child = context.Process(target=lambda: answers.put(volume_of(cowl)), daemon=True)
    child.start()
    assert answers.get(timeout=60) == expected
    sl.set_threads(3)
    assert volume_of(cowl) == expected
    sl.set_threads(None)


def test_a_notebook_gets_a_picture_and_a_table(need, tmp_path):
    scene = sl.Scene()
    scene["<b>"] = sl.Curve([[0, 0], [1, 1]])
    scene["c"] = sl.Curve([[1, 1], [2, 0]])
    table = scene.measure().seams._repr_html_()
    assert "<td>&lt;b&gt;.end</td>" in table and "<td>90</td>" in table

    model = sl.example("torus").stitch()
    need(model._repr_png_(), "a graphics adapter")
    assert model._repr_png_().startswith(b"\x89PNG") and model._repr_svg_() is None
    model.report(tmp_path / "report.html", "G2", closed=True)
    assert "Passes" in (tmp_path / "report.html").read_text()
    code = "import seamline as sl; print(sl.example('torus').stitch()._repr_svg_())"
    assert "<svg" in python("-c", code, env=os.environ | {"WGPU_BACKEND": "noop"}).stdout


def test_view_opens_the_window(need, tmp_path):
    need(shutil.which("Xvfb") and shutil.which("xdotool"), "Xvfb and xdotool")
    server = subprocess.Popen(["Xvfb", "-displayfd", "1"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    try:
        environment = os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}", "TMPDIR": str(tmp_path)}
        environment.pop("WAYLAND_DISPLAY", None)
        script = [sys.executable, "-c", "import seamline as sl; sl.example('torus').stitch().view('zebra')"]
        viewer = subprocess.Popen(script, env=environment)
        search = ["xdotool", "search", "--sync", "--name", "model.toml", "getwindowpid"]
        found = subprocess.run(search, env=environment, capture_output=True, timeout=60, check=True)
        assert viewer.poll() is None
        os.kill(int(found.stdout), signal.SIGTERM)
        assert viewer.wait(60) == 0
        assert not list(tmp_path.glob("seamline-*"))
    finally:
        server.terminate()


def test_the_command_comes_with_the_package(root):
    command = shutil.which("seamline", path=Path(sys.executable).parent)
    check = [command, "check", root / "examples/cowl.step", "--require"]
    statuses = [subprocess.run([*check, level], capture_output=True).returncode for level in ("G0", "G1", "G9")]
    assert statuses == [0, 1, 2]
    assert python("-m", "seamline", "--version").stdout.split() == ["seamline", sl.__version__]


def test_the_stubs_are_those_of_the_module(tmp_path):
    checked = python("-m", "mypy.stubtest", "seamline._core", cwd=tmp_path)
    assert checked.returncode == 0, checked.stdout


def test_everything_public_has_a_docstring():
    for name in set(sl.__all__) - {"__version__"}:
        own = getattr(sl, name)
        members = [member for key, member in vars(own).items() if not key.startswith("_")]
        for each in [own, *(member for member in members if callable(member) or isinstance(member, property))]:
            assert inspect.getdoc(each), (name, each)


def test_the_example_draws_a_family(root, tmp_path):
    python(root / "python/examples/families.py", "gt-bezier", tmp_path / "out.png", check=True)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_shows_a_gain(root):
    rows = python(root / "python/examples/fit_gain.py", check=True).stdout.splitlines()[1:]
    distances = {row.split()[0]: float(row.split()[1]) for row in rows}
    assert distances["q-bezier"] < distances["bezier"] / 20


def test_the_example_mends_a_folder(root, tmp_path):
    for name in "cowl.step", "knob.step":
        shutil.copy(root / "examples" / name, tmp_path)
    (tmp_path / "empty.stp").touch()
    table = python(root / "python/examples/mend_folder.py", tmp_path, tmp_path / "out", check=True).stdout
    rows = {row.split()[0]: row for row in table.splitlines()[1:]}
    assert rows["cowl.step"].endswith("mended") and "FAILED" in rows["empty.stp"]
    sl.open(tmp_path / "out/cowl.step").measure().check("G1", within=5, free_form=True)
