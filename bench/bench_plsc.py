"""PLS correlation beside a plain NumPy loop, and its memory on a large cohort.

Both sides take 1000 permutations and 500 bootstrap samples, and find p-values,
loadings, bootstrap ratios and the intervals of saliences and loadings: of Y
alone, as is the default, or of X too. The time of fmri-net is that of the
whole command: it reads the data, draws its resamples and writes its tables.
The two take turns, and the table has the medians over the rounds.
One more run takes the loop's resamples from files, to compare the numbers.
"""

import shutil
import time
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from common import (BINARY, WORK, Argument, at_least, at_most, command, number,
                    table)

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
FOLDER = WORK / "plsc"
ROUNDS = 5
FIGURES = "--figures=none", "--figures=svg,png,pdf"
NAMES = "x_saliences", "y_saliences", "y_loadings", "x_loadings"


def zscore(values: Array) -> Array:
    scaled: Array = (values - values.mean(0)) / values.std(0, ddof=1)
    return scaled


def numpy_loop(x: Array, y: Array, permutations: Indices, bootstraps: Indices,
               x_loadings: bool) -> tuple[Array, list[Array]]:
    """Return p, and the columns of the tables in NAMES from the third on."""
    zx, zy = zscore(x), zscore(y)
    u, s, vt = np.linalg.svd(zy.T @ zx, full_matrices=False)
    signs = np.sign(vt[np.arange(len(s)), np.abs(vt).argmax(1)])
    u, vt = u * signs, vt * signs[:, None]
    null = np.array([np.linalg.svd(zy[rows].T @ zx, compute_uv=False)
                     for rows in permutations])
    p = (1 + (null >= s).sum(0)) / (1 + len(null))
    samples = []
    for rows in bootstraps:
        bx, by = zscore(x[rows]), zscore(y[rows])
        bu, _, bvt = np.linalg.svd(by.T @ bx, full_matrices=False)
        signs = np.sign((bvt * vt).sum(1))
        bu, bv = bu * signs, bvt.T * signs
        sample = [bv, bu, by.T @ zscore(by @ bu) / (len(x) - 1)]
        if x_loadings:
            sample.append(bx.T @ zscore(bx @ bv) / (len(x) - 1))
        samples.append(sample)
    drawn = [np.array(kind) for kind in zip(*samples)]
    lx, ly = (zscore(scores) / (len(x) - 1) for scores in (zx @ vt.T, zy @ u))
    values = [vt.T, u, zy.T @ ly, zx.T @ lx]
    lasts = [vt.T / drawn[0].std(0, ddof=1), u / drawn[1].std(0, ddof=1),
             zy.T @ lx, zx.T @ ly]
    intervals = [np.quantile(kind, [0.025, 0.975], 0, method="hazen")
                 for kind in drawn]
    return p, [np.array([value, *interval, last]) for value, interval, last
               in zip_longest(values, intervals, lasts, fillvalue=())]


def write_cohort(subjects: int, edges: int) -> tuple[Array, Array]:
    random = np.random.default_rng(1)
    x = random.standard_normal((subjects, edges))
    y = random.standard_normal((subjects, 5))
    x[:, :edges // 10] += 0.3 * y[:, :1]
    np.save(FOLDER / "x.npy", x)
    np.save(FOLDER / "y.npy", y)
    return x, y


def plsc(*flags: Argument) -> list[Argument]:
    shutil.rmtree(FOLDER / "out", ignore_errors=True)
    return [BINARY, "plsc", FOLDER / "x.npy", FOLDER / "y.npy", "--by-order",
            "-j", 1, "-o", FOLDER / "out", *flags]


def largest_difference(p: Array, tables: list[Array]) -> float:
    ours = np.loadtxt(FOLDER / "out" / "components.tsv", skiprows=1, usecols=3)
    differences = [np.abs(ours - p).max()]
    for name, columns in zip(NAMES, tables):
        wanted = (2, 3, 4, 5) if len(columns) == 4 else (2, 5)
        ours = np.loadtxt(FOLDER / "out" / f"{name}.tsv", skiprows=1,
                          usecols=wanted)
        differences.append(np.abs(ours - columns.T.reshape(ours.shape)).max())
    return float(max(differences))


def beside_numpy(x_loadings: bool) -> list[object]:
    x, y = write_cohort(120, 4950)
    random = np.random.default_rng(2)
    permutations = np.array([random.permutation(120) for _ in range(1000)])
    bootstraps = random.integers(120, size=(500, 120))
    intervals = f"--x-loading-intervals={x_loadings}"
    given: list[Argument] = []
    for name, rows in ("permutation", permutations), ("bootstrap", bootstraps):
        np.savetxt(FOLDER / f"{name}.txt", rows, fmt="%d")
        given += [f"--{name}-indices", FOLDER / f"{name}.txt"]
    turns = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        p, tables = numpy_loop(x, y, permutations, bootstraps, x_loadings)
        turns.append([time.perf_counter() - start]
                     + [command(plsc(intervals, figures), repeats=3).seconds
                        for figures in FIGURES])
    loop, ours, drawn = np.median(turns, 0)
    command(plsc(intervals, *given, "--figures", "none"))
    return ["X and Y" if x_loadings else "Y", loop, ours,
            at_least(loop / ours, 10), drawn,
            f"{largest_difference(p, tables):.0e}"]


def large_cohort() -> None:
    write_cohort(1000, 79800)
    ours = command(plsc())
    table("plsc: 1000 x 79,800 against 5 variables, one thread",
          ["Seconds", "Peak memory"],
          [[number(ours.seconds), at_most(ours.megabytes / 1000, 4, " GB")]])


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    table("plsc: 120 x 4950 against 5 variables, one thread",
          ["Loadings with intervals", "NumPy loop (s)", "fmri-net (s)",
           "Speed-up", "With figures (s)", "Largest difference"],
          [beside_numpy(False), beside_numpy(True)])
    large_cohort()
    shutil.rmtree(FOLDER)
