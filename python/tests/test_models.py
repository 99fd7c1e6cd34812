import copy
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
import trimesh
from numpy.testing import assert_allclose

import seamline as sl

SLIGHT = {"within": 5, "free_form": True}


def test_a_cad_model_is_checked_mended_and_handed_on(cowl, mended, tmp_path):
    faults = cowl.measure().faults("G1", **SLIGHT)
    assert len(faults) == 7 and all(0.1 < seam.angle < 2.5 for seam in faults)
    with pytest.raises(sl.ContinuityError) as caught:
        cowl.measure().check("G1", **SLIGHT)
    assert sorted(caught.value.seams) == sorted((seam.a, seam.b) for seam in faults)

    mended.export(tmp_path / "mended.step")
    sl.open(tmp_path / "mended.step").measure().check("G1", closed=True, **SLIGHT)
    farthest = max(face.distance for face in mended.moved)
    assert sl.compare(cowl, tmp_path / "mended.step").max == pytest.approx(farthest, rel=0.2)
    with pytest.raises(sl.ContinuityError, match="over the limit"):
        sl.compare(cowl, mended, limit=farthest / 2)


def test_a_partial_answer_comes_with_a_warning(cowl):
    with pytest.raises(sl.ContinuityError, match="note: .* was left.*knots"):
        cowl.stitch(all="G1", elevate=False, **SLIGHT)
    with pytest.warns(sl.SeamlineWarning, match="not met"):
        model = cowl.stitch(all="G1", elevate=False, partial=True, **SLIGHT)
    assert 0 < len(model.faults("G1", **SLIGHT)) < 7


def test_a_held_face_stays():
    scene = sl.example("pair")
    model = scene.stitch(method="nearest", hold="wing")
    assert model["wing"] == scene["wing"] and model["hood"] != scene["hood"]
    assert [face.name for face in model.moved] == ["hood"]


def test_trimesh_finds_a_mesh_closed_and_as_large_as_the_model(mended, tmp_path):
    mesh = mended.mesh(tolerance=0.01)
    other = mesh.to_trimesh()
    assert mesh.is_closed and other.is_watertight and other.is_winding_consistent
    assert other.volume == pytest.approx(mended.volume, rel=1e-3)
    assert_allclose(other.bounds, mended.bounds, atol=0.01)
    assert_allclose(other.center_mass, mended.centroid, atol=0.01)
    assert sl.compare(mended, other, limit=0.01).max > 0.001

    mended.resize(units="cm").export(tmp_path / "part.stl", tolerance=0.001)
    assert trimesh.load(tmp_path / "part.stl").volume == pytest.approx(mended.volume / 1000, rel=1e-3)


def test_pyvista_takes_a_mesh():
    pytest.importorskip("pyvista")
    model = sl.example("torus").stitch()
    other = model.mesh(tolerance=0.001).to_pyvista()
    assert other.n_open_edges == 0 and other.volume == pytest.approx(model.volume, rel=0.01)


def test_pandas_takes_the_seams(cowl):
    seams = cowl.measure().seams
    frame = pd.DataFrame(seams)
    assert frame.equals(seams.to_pandas())
    assert frame.angle.between(0.1, 5).sum() == 7
    assert list(sl.example("torus").stitch().faults("G2").to_pandas().columns) == list(frame.columns)


def cylinder():
    """Of radius 2 and height 3, open at both ends."""
    scene = sl.Scene(units="mm")
    scene["line"] = sl.Curve([[2, 0, 0], [2, 0, 3]])
    scene.revolve("wall", "line", "z")
    return scene


def test_recipes_make_a_solid_and_follow_their_sources(tmp_path):
    scene = cylinder()
    scene.thicken("tube", "wall", np.float32(0.5))
    assert scene.stitch().volume == pytest.approx(3 * np.pi * (2.5**2 - 2**2), rel=1e-4)
    scene["line"] = sl.Curve([[2, 0, 0], [2, 0, 6]])
    scene.save(tmp_path / "tube.toml")
    model = sl.open(tmp_path / "tube.toml").stitch()
    assert model.volume == pytest.approx(6 * np.pi * (2.5**2 - 2**2), rel=1e-4) and model.units == "mm"

    (cut,) = model.sections("z=1", path=tmp_path / "cut.svg")
    assert cut.area == pytest.approx(np.pi * (2.5**2 - 2**2), rel=1e-4)
    radii = sorted(np.hypot(*curve(0.3)[:2]) for curve in cut.curves)
    assert radii == pytest.approx([2, 2.5], rel=1e-4) and (tmp_path / "cut.svg").exists()
    del scene["tube"]
    assert scene.stitch().volume is None


def test_a_hole_is_trimmed_and_filled():
    scene = cylinder()
    scene.trim("top", "wall", plane="z=2", keep=[2, 0, 0])
    assert scene.stitch().area == pytest.approx(8 * np.pi)
    scene.fill("base", "wall.v0")
    scene.fill("lid", scene.stitch().open_edges)
    assert scene.stitch().volume == pytest.approx(8 * np.pi, rel=1e-5)


def test_the_other_recipes_have_the_areas_of_their_rectangles():
    scene = sl.Scene()
    scene.interpolate("near", np.array([[1, 0, 0], [2, 0, 0], [3, 0, 0]]))
    scene["far"] = sl.Curve([[1, 5, 0], [3, 5, 0]])
    scene["up"] = sl.Curve([[1, 0, 0], [1, 0, 5]])
    for make in (
        lambda own: own.loft("sheet", ["near", "far"]),
        lambda own: own.boundary("sheet", ["near", "far"]),
        lambda own: own.extrude("sheet", "far", by=(0, 3, 4)),
        lambda own: own.sweep("sheet", "near", "up", turn=True),
    ):
        own = scene.copy()
        make(own)
        assert own.stitch().area == pytest.approx(10)
    assert set(scene) == {"far", "up", "near"}

    scene = sl.Scene()
    scene["right"] = sl.Patch([[[1, 0], [1, 1]], [[2, 0], [2, 1]]])
    scene.mirror("left", "x")
    scene.blend("middle", "right.u0", "left-right.u0", "G1")
    assert scene.stitch().area == pytest.approx(4)


def test_a_declared_seam_is_met_and_a_pin_is_kept():
    scene = sl.Scene()
    scene["a"] = sl.Curve([[0, 0], [1, 1], [2, 1], [3, 0]], "q-bezier", shape=0.5)
    scene["b"] = sl.Curve([[3, 0], [4, 1], [5, 1], [6, 0]])
    scene.join("a.end", "b.start", "C1", method="nearest")
    scene.pin("b", 1)
    model = scene.stitch()
    assert_allclose(model["a"].derivative(1), model["b"].derivative(0), atol=1e-12)
    assert model["b"].points[1].tolist() == [4, 1, 0]


def test_a_cage_is_smoothed_from_arrays_or_a_file(tmp_path):
    points = np.array(list(np.ndindex(2, 2, 2)))
    faces = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    lines = [f"v {x} {y} {z}" for x, y, z in points] + ["f " + " ".join(str(k + 1) for k in own) for own in faces]
    (tmp_path / "box.obj").write_text("\n".join(lines))
    model = sl.smooth(tmp_path / "box.obj")
    model.check("G2", closed=True)
    for keys in {"points": points, "faces": faces}, {"file": tmp_path / "box.obj"}:
        scene = sl.Scene()
        scene.cage("box", **keys)
        assert pickle.loads(pickle.dumps(scene)).stitch().volume == pytest.approx(model.volume, rel=1e-3)
    assert sl.smooth(tmp_path / "box.obj", crease=60).volume == pytest.approx(1)
    # It is nearly a ball, and every sphere bends alike.
    assert model.fairness.bending == pytest.approx(8 * np.pi, rel=0.02)


def test_fairing_lowers_the_bending_within_its_limit():
    model = sl.example("pair").stitch()
    with pytest.warns(sl.SeamlineWarning, match="varies more"):
        by_shape = model.fair()
    by_points = model.fair(limit=0.5)
    assert by_shape.fairness.bending < model.fairness.bending > by_points.fairness.bending
    assert by_points["hood"].shape_u.tolist() == model["hood"].shape_u.tolist()
    assert sl.compare(model, by_points, limit=0.5).max > 0.05


def test_what_is_pickled_gives_the_same_answers(cowl, mended):
    for model in pickle.loads(pickle.dumps(mended)), pickle.loads(pickle.dumps(mended.scene)).measure():
        model.check("G1", closed=True, **SLIGHT)
        assert model.volume == pytest.approx(mended.volume, rel=1e-9)
    assert (copy.deepcopy(mended).seams, copy.deepcopy(mended).moved) == (mended.seams, mended.moved)
    assert len(pickle.loads(pickle.dumps(sl.Scene()))) == 0
    mesh = mended.mesh()
    assert (pickle.loads(pickle.dumps(mesh)).faces == mesh.faces).all()


def test_an_incomplete_model_passes_nothing_even_after_pickling():
    square, triangle = "4\n1\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n", "3\n1\n0 0 0\n1 0 0\n0 1 0\n"
    with pytest.warns(sl.SeamlineWarning, match="triangular") as caught:
        model = sl.parse(square + triangle, "part.bv").measure()
    assert caught[0].filename == __file__
    for own in model, pickle.loads(pickle.dumps(model)):
        assert not own.mesh().is_complete
        with pytest.raises(sl.ContinuityError, match="incompletely"):
            own.check("G0")


def test_errors_carry_their_place(tmp_path):
    path = tmp_path / "scene.toml"
    path.write_text('[[curve]]\nname = "arch"\npoints = [[0, 0], [1, 1], [2, 0]]\nfamily = "gt-bezier"\nshape = 7\n')
    with pytest.raises(ValueError, match="outside its range") as caught:
        sl.open(path)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (error.file, error.line, error.column, error.element) == (path, 5, 9, "arch")
        assert error.help in str(error)
    with pytest.raises(FileNotFoundError):
        sl.open(tmp_path / "none.step")
    scene = cylinder()
    with pytest.raises(KeyError, match="did you mean `line`"):
        scene["lime"]
    with pytest.raises(sl.InputError, match="radius"):
        scene.thicken("tube", "wall", -3)
    assert scene.stitch().area == pytest.approx(12 * np.pi)


def test_the_file_that_was_opened_is_not_written_over(root, tmp_path):
    path = shutil.copy(root / "examples/knob.step", tmp_path)
    with pytest.raises(sl.InputError, match="would be lost"):
        pickle.loads(pickle.dumps(sl.open(path))).measure().export(path)


@pytest.mark.parametrize(
    "call",
    [
        lambda model: model.mesh(np.nan),
        lambda model: model.mesh("fine"),
        lambda model: model.mesh(grid=0),
        lambda model: model.scene.stitch(all=1, elevate=1),
        lambda model: model.check("G7"),
        lambda model: model.check("G1", within=np.nan),
        lambda model: model.check(within=5),
        lambda model: model.scene.stitch("G1", limit=-1),
        lambda model: model.sections("x=1", every=0),
        lambda model: model.sections("w=1"),
        lambda model: model.fair(limit=np.inf),
        lambda model: model.resize(0),
        lambda model: model.render("never.png", size=(0, 9)),
        lambda model: model.render("never.png", range=(1, 0)),
        lambda model: model.export("never.doc"),
        lambda model: sl.compare(model, 3),
        lambda model: sl.compare(model, sl.Scene()),
        lambda model: sl.Scene().measure().mesh(),
    ],
)
def test_a_bad_argument_is_refused(call):
    with pytest.raises(sl.InputError, match="help: "):
        call(sl.example("pair").stitch())
