"""Shows what shape parameters gain over plain Bézier with as many control points, on one arch of a sine."""

import numpy as np

import seamline as sl

x = np.linspace(0, np.pi, 80)
samples = np.column_stack([x, np.sin(x)])

print("family       max distance  pieces within 1e-5  shape parameters")
for family in "bezier", "bezier-like", "gt-bezier", "q-bezier":
    curve = sl.fit(samples, family=family, degree=3)
    chain = sl.fit(samples, family=family, degree=3, limit=1e-5)
    assert curve.residuals is not None
    print(f"{family:12} {curve.residuals.max:<13.1e} {len(chain.pieces):<19} {curve.shape.round(3)}")
