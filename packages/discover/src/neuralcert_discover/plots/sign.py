"""Figures for sign uncertainty. Each draws on `axes` and returns lines for the terminal."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes

from neuralcert_discover.candidates import read_candidate
from neuralcert_discover.errors import InputError
from neuralcert_discover.plots.results import SignBound, gather
from neuralcert_discover.sign.profile import profile


def function(axes: Axes, paths: Sequence[Path]) -> list[str]:
    for path in paths:
        radii, values, last = profile(read_candidate(path, "sign"))
        (line,) = axes.plot(radii, values, lw=1, label=f"{path.stem}: last sign change {last:.6f}")
        axes.axvline(last, color=line.get_color(), ls=":", lw=1)
    axes.axhline(0, color="k", lw=0.5)
    axes.set(xlabel="|x|", ylabel=r"$f(x)\,|x|^{(d-1)/2}$, scaled")
    return []


def bounds(axes: Axes, paths: Sequence[Path]) -> list[str]:
    series: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for bound in sorted((b for b in gather(paths) if isinstance(b, SignBound)), reverse=True):
        series[bound.dimension, bound.sign][bound.degree] = bound.value
    if not series:
        raise InputError(f"{paths[0]}: holds no sign-uncertainty bound")
    # A lone point of another dimension would only flatten the curves.
    curves = {key: points for key, points in series.items() if len(points) > 1} or series
    for (dimension, sign), points in sorted(curves.items()):
        name = f"$A_{'+' if sign > 0 else '-'}({dimension})$"
        axes.plot(list(points), list(points.values()), "o-", lw=0.8, ms=3, label=name)
    axes.set(xscale="log", xlabel="degree", ylabel="upper bound")
    return []
