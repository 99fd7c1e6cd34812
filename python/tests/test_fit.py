import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

import seamline as sl

CUBIC = sl.Curve([[0, 0, 0], [1, 2, 0.5], [3, 2.5, -1], [4, 0, 1]], "q-bezier", shape=[0.8, -0.5, 0.4])


def test_a_q_bezier_cubic_is_fitted_back(rng):
    t = np.sort(np.append(rng.random(60), [0, 1]))
    for parameters in t, None:
        curve = sl.fit(CUBIC(t), family="q-bezier", degree=3, parameters=parameters)
        assert_allclose(curve(t), CUBIC(t), atol=1e-6)
        assert_allclose(curve.shape, CUBIC.shape, atol=1e-4)
        assert_allclose(curve.residuals.parameters, t, atol=1e-6)


def test_bezier_at_given_parameters_is_numpys_least_squares(rng):
    t = rng.random(5000)
    samples = CUBIC(t) + rng.normal(scale=0.01, size=(5000, 3))
    curve = sl.fit(samples, degree=3, parameters=t)
    assert_allclose(curve.points, np.linalg.lstsq(sl.basis("bezier", 3, t), samples, rcond=None)[0], atol=1e-9)
    assert_allclose(curve.residuals.distances, np.linalg.norm(curve(t) - samples, axis=1), atol=1e-12)


def test_a_grid_takes_its_parameters_in_any_usual_form(rng):
    net = np.dstack([*np.mgrid[:4, :3], rng.normal(size=(4, 3))])
    patch = sl.Patch(net, "gt-bezier", shape_u=[0.2, -0.4], shape_v=[0.5, 0.1])
    u, v = np.linspace(0, 1, 9) ** 2, np.linspace(0, 1, 7)
    us, vs = np.meshgrid(u, v, indexing="ij")
    grid, both = patch(us, vs), np.dstack([us, vs])
    forms = [(grid, (u, v)), (grid, (us, vs)), (grid, both), (grid.reshape(-1, 3), both.reshape(-1, 2))]
    for samples, parameters in forms:
        assert_allclose(sl.fit(samples, "gt-bezier", (3, 2), parameters=parameters).points, net, atol=1e-6)
    assert sl.fit(grid, "gt-bezier", (3, 2)).residuals.max < 1e-6


@pytest.mark.parametrize("family", ["bezier", "q-bezier"])
def test_a_limit_takes_as_many_smooth_pieces_as_a_scan_needs(rng, family):
    x, y = rng.random((2, 1500)) * [[6], [4]]
    samples = np.column_stack([x, y, np.sin(1.5 * x) * np.cos(y)])
    surface = sl.fit(samples, family, (3, 3), limit=0.005)
    places = surface.residuals.parameters
    assert np.linalg.norm(surface(*places.T) - samples, axis=1).max() == pytest.approx(surface.residuals.max)
    assert surface.residuals.max <= 0.005
    # Between the points it is the same surface too.
    t = np.linspace(0, 1, 80)
    found = surface(t[:, None], t).reshape(-1, 3)
    x, y, z = found[KDTree(samples).query(found)[0] < 0.1].T
    assert len(x) > 3000 and np.abs(z - np.sin(1.5 * x) * np.cos(y)).max() < 0.02

    scene = sl.Scene()
    scene["scan"] = surface
    assert (len(scene) == 1) == (family == "bezier")
    scene.measure().check("G2")
    assert pickle.loads(pickle.dumps(surface)).residuals.max == surface.residuals.max


def test_files_and_data_frames_are_read_by_their_headings(tmp_path):
    t = np.linspace(0, 1, 20)
    frame = pd.DataFrame(CUBIC(t), columns=["x", "y", "z"]).assign(t=t)[["t", "z", "x", "y"]]
    frame.to_csv(tmp_path / "points.csv", sep=";", decimal=",")
    for samples in frame, tmp_path / "points.csv":
        assert_allclose(sl.fit(samples, "q-bezier")(t), CUBIC(t), atol=1e-6)


def test_what_cannot_be_fitted_is_refused(rng):
    with pytest.raises(sl.InputError, match="3 points cannot decide 4 control points"):
        sl.fit(np.eye(3))
    with pytest.raises(sl.InputError, match="index 1 has the parameter 2"):
        sl.fit(np.eye(3), degree=2, parameters=[0, 2, 1])
    with pytest.raises(sl.InputError, match="do not match"):
        sl.fit(np.eye(3), degree=2, parameters=[0, 1])
    with pytest.raises(sl.InputError, match="NaN is no limit"):
        sl.fit(np.eye(3), degree=2, limit=np.nan)
    with pytest.raises(sl.ContinuityError, match="over the limit of 0.001"):
        sl.fit(rng.random((8, 3)), parameters=[0, 0, 0.2, 0.4, 0.6, 0.8, 1, 1], limit=0.001)
