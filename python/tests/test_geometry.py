import copy
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BPoly

import seamline as sl

FAMILIES = ["bezier", "q-bezier", "bezier-like", "gt-bezier"]


def any_shape(rng, family, degree):
    low, high = sl.shape_ranges(family, degree).T
    return rng.uniform(low, high)


def test_bases_have_the_tabulated_values(root):
    for case in json.loads((root / "tests/cases/basis-values.json").read_text()):
        for order, expected in enumerate(case["derivatives"]):
            values = sl.basis(case["family"], case["degree"], [case["t"]], shape=case["shape"], derivative=order)
            assert_allclose(values, [expected], rtol=0, atol=1e-12)


def test_a_bezier_curve_and_its_derivatives_are_scipys(rng):
    points, t = rng.normal(size=(6, 3)), rng.random((4, 7))
    curve, reference = sl.Curve(points), BPoly(points[:, None], [0, 1])
    assert_allclose(curve(t), reference(t), atol=1e-13)
    for order in range(4):
        assert_allclose(curve.derivative(t, order), reference(t, order), atol=1e-11)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_patch_is_the_sum_of_its_functions_however_it_is_asked(rng, family):
    points = rng.normal(size=(4, 5, 3))
    shape_u = any_shape(rng, family, 3)
    rows = [any_shape(rng, family, 4) for _ in range(4 if family == "bezier-like" else 1)]
    patch = sl.Patch(points, family=family, shape_u=shape_u, shape_v=np.concatenate(rows))
    u, v = np.linspace(0, 1, 67), np.linspace(0, 1, 71)

    def expected(a, b):
        in_v = np.array([sl.basis(family, 4, v, rows[i % len(rows)], b) for i in range(4)])
        return np.einsum("ui,ivj,ijk->uvk", sl.basis(family, 3, u, shape_u, a), in_v, points)

    us, vs = np.meshgrid(u, v, indexing="ij")
    assert_allclose(patch(u[:, None], v), expected(0, 0), atol=1e-13)
    assert_allclose(patch(us, vs), expected(0, 0), atol=1e-13)
    assert_allclose(patch(us.T, vs.T), expected(0, 0).swapaxes(0, 1), atol=1e-13)
    assert_allclose(patch(us.ravel(), vs.ravel()), expected(0, 0).reshape(-1, 3), atol=1e-13)
    for order in (1, 0), (0, 2), (1, 1), (3, 2):
        assert_allclose(patch.derivative(us, vs, order), expected(*order), rtol=1e-10, atol=1e-9)
    # One place out of line makes it no grid.
    us[30, 30] = 0
    assert_allclose(patch(us, vs)[30, 30], expected(0, 0)[0, 30], atol=1e-13)


def test_results_take_the_shape_of_the_parameters():
    patch, curve = sl.Patch(np.arange(12).reshape(2, 2, 3)), sl.Curve([[0, 0], [1, 2]])
    assert patch(0.5, 1).shape == (3,)
    assert patch(np.zeros((2, 1, 4)), np.ones((5, 1))).shape == (2, 5, 4, 3)
    assert patch([], []).shape == patch.normal([], 0).shape == (0, 3)
    assert curve([0.5]).tolist() == [[0.5, 1]]
    assert sl.basis("bezier", 2, 0.5).tolist() == [0.25, 0.5, 0.25]


def test_a_weighted_octant_has_the_normal_and_curvature_of_its_sphere():
    arc, weights = np.array([[1, 0], [1, 1], [0, 1]]), np.array([1, 0.5**0.5, 1])
    points = [[[2 * r * x, 2 * r * y, 2 * z] for r, z in arc] for x, y in arc]
    octant = sl.Patch(points, weights=np.outer(weights, weights))
    u, v = np.linspace(0, 1, 5)[:, None], np.linspace(0, 1, 70)
    assert_allclose(octant.normal(u, v), octant(u, v) / 2, atol=1e-9)
    gaussian, mean, principal = octant.curvature(u, v)
    assert_allclose([2 * gaussian, mean, principal[..., 0], principal[..., 1]], 0.5, atol=1e-6)
    step = 1e-5
    difference = (octant.derivative(0.3, 0.6 + step, (2, 0)) - octant.derivative(0.3, 0.6 - step, (2, 0))) / (2 * step)
    assert_allclose(octant.derivative(0.3, 0.6, (2, 1)), difference, atol=1e-7)


def test_gt_bezier_draws_a_circle_at_an_even_pace():
    quarter, t = sl.Curve([[3, 0], [3, 3], [0, 3]], "gt-bezier"), np.linspace(0, 1, 9)
    angle = np.pi / 2 * t
    assert_allclose(quarter(t), 3 * np.column_stack([np.cos(angle), np.sin(angle)]), atol=1e-14)
    assert_allclose(quarter.tangent(t), np.column_stack([-np.sin(angle), np.cos(angle)]), atol=1e-14)
    assert_allclose(quarter.curvature(t), 1 / 3)


def test_pieces_share_one_parameter():
    line = sl.PiecewiseCurve([sl.Curve([[0, 0], [1, 0]]), sl.Curve([[1, 0], [1, 6]])], breaks=[0, 0.25, 1])
    assert_allclose(line([0.125, 0.5]), [[0.5, 0], [1, 2]])
    assert_allclose(line.derivative([0.125, 0.5]), [[4, 0], [0, 8]])
    rows = [[sl.Patch([[[i, j], [i, j + 1]], [[i + 1, j], [i + 1, j + 1]]]) for j in range(3)] for i in range(2)]
    sheet = sl.PiecewiseSurface(rows)
    assert_allclose(sheet(0.75, 0.5), [1.5, 1.5, 0])
    assert sheet.pieces[1][2] == rows[1][2]


def test_curves_and_patches_pickle_and_cannot_be_changed(rng):
    patch = sl.Patch(rng.normal(size=(3, 3, 3)), ("gt-bezier", "bezier"), shape_u=[0.2, 0.1], shape_v=0)
    curve = sl.Curve(rng.normal(size=(3, 2)), weights=[1, 2, 3])
    for own in patch, curve, sl.PiecewiseCurve([curve, curve]):
        assert pickle.loads(pickle.dumps(own)) == own == copy.deepcopy(own)
    assert pickle.loads(pickle.dumps(curve))(0.5).shape == (2,)
    assert patch.with_shape(shape_u=0.5) != patch
    with pytest.raises(ValueError, match="read-only"):
        patch.points[0, 0, 0] = 1


NET = np.zeros((3, 3, 3))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sl.basis("qbezer", 3, 0), "did you mean `q-bezier`"),
        (lambda: sl.basis("bezier", -1, 0), "`degree` is -1"),
        (lambda: sl.basis("bezier", 2.5, 0), "whole number"),
        (lambda: sl.basis("bezier", 33, 0), "limit of 32"),
        (lambda: sl.basis("bezier", 3, 0, derivative=4), "from 0 to 3"),
        (lambda: sl.basis("bezier", 3, [0, 1.5]), "1.5 is outside"),
        (lambda: sl.basis("bezier", 3, 1j), "real numbers"),
        (lambda: sl.basis("q-bezier", 3, 0, shape=[0, 0]), "2 shape parameters were given"),
        (lambda: sl.basis("gt-bezier", 3, 0, shape=np.nan), "NaN is outside"),
        (lambda: sl.Patch(NET[0]), r"has the shape \(3, 3\)"),
        (lambda: sl.Patch(NET[:0]), "at least 2"),
        (lambda: sl.Patch([[[0, 0, 0]], []]), "rows of one length"),
        (lambda: sl.Patch(np.where(np.eye(3), np.nan, NET)), r"points\[0, 0, 0\]` is nan"),
        (lambda: sl.Patch(NET, "gt-bezier", shape_v=2), "from -1 to 1"),
        (lambda: sl.Patch(NET, shape_u=0.5), "no shape parameters"),
        (lambda: sl.Patch(NET, weights=np.zeros((3, 3))), "weight 0"),
        (lambda: sl.Patch(NET)(np.nan, 0), "NaN is outside"),
        (lambda: sl.Patch(NET)(np.zeros((2, 1)), np.full(99, -1)), "-1 is outside"),
        (lambda: sl.Patch(NET)([0, 1], [0, 1, 1]), "do not broadcast"),
        (lambda: sl.Patch(NET).normal(0, np.inf), "inf is outside"),
        (lambda: sl.PiecewiseCurve([]), "breaks"),
    ],
)
def test_a_bad_argument_is_named(call, words):
    with pytest.raises(sl.InputError, match=words):
        call()
