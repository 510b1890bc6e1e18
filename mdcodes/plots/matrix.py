"""The parity-check matrix, with the relocated entries of an MD code in colour."""

import numpy as np
from matplotlib.figure import Figure

from mdcodes.codes.code import Code
from mdcodes.codes.md import relocations
from mdcodes.plots.figures import COLOURS, new_axes

WIDTH = 10
_CELLS = 2000  # across the longer side; finer than this cannot be seen


def draw_matrix(code: Code) -> Figure:
    height = float(np.clip(WIDTH * code.m / code.n, 2, WIDTH))
    figure, axes = new_axes(WIDTH, height + 1.2)
    R, M = relocations(code), code.structure.copies
    cell = -(-max(code.m, code.n) // _CELLS)
    side = max(0.7, 55 * min(WIDTH / code.n, height / code.m))
    # With more auxiliary matrices than colours, they share one.
    groups = np.minimum(R, 1) if len(COLOURS) < M else R
    for group in np.unique(groups):
        places = np.unique(np.c_[code.columns, code.rows][groups == group] // cell, axis=0) * cell
        moved = "relocated" if len(COLOURS) < M else f"$X_{{{group}}}$"
        colour, label = (
            (COLOURS[group - 1], moved) if group else ("0.7" if M > 1 else "0.1", r"$H'_{OD}$")
        )
        x, y = places.T
        axes.scatter(x, y, s=side**2, c=colour, marker="s", lw=0, label=label, rasterized=True)
    for copy in range(1, M if M <= 20 else 0):
        axes.axvline(copy * code.n / M - 0.5, color="0.4", lw=0.5)
        axes.axhline(copy * code.m / M - 0.5, color="0.4", lw=0.5)
    if M > 1:
        figure.legend(loc="outside lower center", ncols=8, markerscale=7 / side, frameon=False)
    axes.locator_params(integer=True)
    axes.set(xlim=(-0.5, code.n - 0.5), ylim=(code.m - 0.5, -0.5), xlabel="Column", ylabel="Row")
    axes.set_title(f"{code.m} × {code.n} over GF({code.q}); structure: {code.structure}")
    return figure
