"""Draws binary.png, the README's picture. It needs the Python package and matplotlib."""

from pathlib import Path

import gluing_harness as gh
import matplotlib.pyplot as plt
import numpy as np

SHELL = (8, 20)
HOLES: list[dict[str, object]] = [
    {"binary": {"mass_ratio": 1.5, "separation": 6, "spins": [[0, 0, 0.6], [0, 0, -0.3]]}}
]

side = np.linspace(-23, 23, 400)
x, y = np.meshgrid(side, side)
data = gh.glue(HOLES, SHELL, radial=64, angular=20).evaluate(np.stack([x, y, 0 * x], axis=-1))

# The part of each tensor that a wave running outward in this plane would have: zz less φφ.
around = np.stack([-y, x, 0 * x], axis=-1) / np.hypot(x, y)[..., None]
pictures = {
    r"$g_{zz} - g_{\phi\phi}$": data.metric,
    r"$K_{zz} - K_{\phi\phi}$": data.curvature,
}

_, panels = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
for axes, (title, tensor) in zip(panels, pictures.items(), strict=True):
    values = tensor[..., 2, 2] - np.einsum("...i,...ij,...j", around, tensor, around)
    limit = np.abs(values[np.hypot(x, y) > SHELL[0]]).max()
    plt.colorbar(axes.pcolormesh(x, y, values, vmin=-limit, vmax=limit, cmap="RdBu_r"))
    axes.contour(x, y, data.lapse, [0.35], colors="black", linewidths=1)
    axes.contour(x, y, np.hypot(x, y), SHELL, colors="grey", linewidths=0.7, linestyles="dashed")
    axes.set(title=title, aspect="equal", xlabel="x", ylabel="y")
plt.savefig(Path(__file__).with_suffix(".png"), dpi=110)
