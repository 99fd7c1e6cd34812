"""Draws a family's basis, and its curves, as the shape parameters vary.

python families.py [FAMILY] [OUT.png]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import seamline as sl

family = sys.argv[1] if len(sys.argv) > 1 else "q-bezier"
output = sys.argv[2] if len(sys.argv) > 2 else "families.png"

net = np.array([[0, 0], [1, 2], [3, 2.5], [4, 0]])
t = np.linspace(0, 1, 200)
figure, (functions, curves) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
curves.plot(*net.T, "o--", color="grey")

# Every parameter of a cubic may run from -1 to 1; `sl.shape_ranges` has the whole ranges.
for value, colour in (-1, "C0"), (0, "C1"), (1, "C2"):
    functions.plot(t, sl.basis(family, 3, t, shape=value), color=colour)
    curve = sl.Curve(net, family, shape=value)
    curves.plot(*curve(t).T, color=colour, label=f"shape = {value}")

functions.set(title=f"The cubic {family} functions", xlabel="t")
curves.set(title="Curves of one control polygon", aspect="equal")
curves.legend()
figure.savefig(output, dpi=110)
print(f"Wrote {output}")
