"""Total activation and iCAPs: solvers, a whole-brain run and a real cohort.

With the argument `recovery` it measures instead how well planted networks are
found, which takes several minutes.
"""

import csv
import shutil
import statistics
import sys
from pathlib import Path

import nibabel
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from common import (BINARY, SHARED, WORK, Argument, Usage, at_least, at_most,
                    command, go_benchmark, table)

FOLDER = WORK / "icaps"
# Pirondini et al., with an assumed number of frames and of k-means steps.
SCANS, VOLUMES, VOXELS, FRAMES_A_SCAN, STEPS = 300, 808, 40_000, 250, 100


def run(*args: Argument) -> Usage:
    """Run fmri-net quietly."""
    return command([BINARY, *args, "-q"])


def read(path: Path) -> list[dict[str, str]]:
    """Return the rows of a TSV file."""
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def solvers() -> dict[str, float]:
    """Compare each vector path with the faster portable one."""
    times = go_benchmark("./internal/kernel", "Temporal|Spatial|Project")
    rows = []
    for name, what, unit in [
            ("Temporal", "1000 steps on a series of 196 volumes", 1000 / 8),
            ("Temporal32", "the same in single precision", 1000 / 8),
            ("Spatial", "400 steps on a frame of 4000 voxels", 400 / 8),
            ("Spatial32", "the same in single precision", 400 / 8),
            ("Project", "a frame of 40,000 voxels by 160 centres", 1 / 48)]:
        # Portable single precision emulates fused operations, so it is slow.
        portable = min(times[f"{twin}/portable"]
                       for twin in (name, name.removesuffix("32")))
        for path in ["avx2", "avx512"]:
            if vector := times.get(f"{name}/{path}"):
                rows.append([what, path, 1e3 * unit * vector,
                             1e3 * unit * portable,
                             at_least(portable / vector, 5)])
    table("iCAPs: vector routines on one thread",
          ["work", "path", "ms", "portable ms", "speed-up"], rows)
    return times


def whole_brain(times: dict[str, float]) -> None:
    """Time one run of 40,000 voxels, and scale it to the paper's cohort."""
    scans, out = FOLDER / "brain", FOLDER / "brain-out"
    run("simulate", "bold", "--subjects", 1, "--grid", "39,49,40", "-o", scans)
    first = run("icaps", "deconvolve", scans / "sub-01_bold.nii.gz",
                "--mask", scans / "mask.nii.gz", "-j", 2, "-o", out)
    cluster: list[Argument] = ["icaps", "cluster", out, "--k", 16, "-j", 2,
                               "--figures", "none"]
    held, streamed = run(*cluster), run(*cluster, "--memory", 0)
    last = run("icaps", "regress", out, "-j", 2, "--figures", "none")
    scan = read(out / "scans.tsv")[0]
    table(f"iCAPs: {scan['voxels']} voxels x {scan['volumes']} volumes "
          "on two threads", ["stage", "time", "peak memory"],
          [["deconvolve, with the surrogate",
            at_most(first.seconds, 90, " s"),
            at_most(first.megabytes, 1500, " MB")]]
          + [[name, f"{usage.seconds:.2f} s", f"{usage.megabytes:.0f} MB"]
             for name, usage in [
                 (f"cluster {scan['transients']} frames, K = 16", held),
                 ("the same, frames read from disk", streamed),
                 ("regress", last)]])

    longer, frames = VOLUMES / int(scan["volumes"]), SCANS * FRAMES_A_SCAN
    product = min(t for name, t in times.items() if name.startswith("Project"))
    one_k = STEPS * frames / 48 * product / 2 / 3600
    gigabytes = 4 * frames * VOXELS / 1e9
    table(f"iCAPs: extrapolated to {SCANS} scans of {VOLUMES} volumes "
          "on two threads", ["stage", "hours", "GB"],
          [["deconvolve", SCANS * longer * first.seconds / 3600,
            longer * first.megabytes / 1e3],
           [f"cluster {frames} frames in {STEPS} steps at K = 16, products "
            "only; less memory with --memory", one_k, gigabytes],
           ["the same for K = 10 to 24", one_k * sum(range(10, 25)) / 16,
            gigabytes],
           ["regress", SCANS * longer * last.seconds / 3600,
            longer * last.megabytes / 1e3],
           ["stored scans on disk", "", 4 * SCANS * VOLUMES * VOXELS / 1e9]])


def by_chance(*results: Path) -> float:
    """Return the mean cosine of matched z-maps if one side is shuffled."""
    a, b = (np.loadtxt(r / "maps_z.tsv", skiprows=1)[:, 1:] for r in results)
    random, means = np.random.default_rng(1), []
    for _ in range(100):
        cosines = a.T @ random.permutation(b) / len(a)  # z has an RMS of 1
        means.append(cosines[linear_sum_assignment(-cosines)].mean())
    return float(np.mean(means))


def halves() -> None:
    """Cluster alternate subjects of ABIDE apart, and match their maps."""
    out, rows = FOLDER / "abide", []
    series = sorted((SHARED / "data" / "abide-nyu-cc200").glob("*.1D"))
    run("icaps", "deconvolve", *series, "--tr", 2, "-o", out)
    scans = sorted((out / "scans").iterdir())
    for k in [5, 10, 16]:
        first, second = FOLDER / "first", FOLDER / "second"
        run("icaps", "cluster", *scans[::2], "--k", k, "-o", first)
        run("icaps", "cluster", *scans[1::2], "--k", k, "-o", second,
            "--reference", first)
        pairs = [row for row in read(second / "similarity.tsv")
                 if row["level"] == "reference"]
        z = [float(pair["cosine_z"]) for pair in pairs]
        rows.append([k, statistics.mean(float(p["cosine"]) for p in pairs),
                     statistics.mean(z), min(z), max(z),
                     by_chance(first, second)])
    table("iCAPs: two halves of ABIDE (16 subjects each)",
          ["K", "mean cosine", "of z-maps", "least", "most",
           "with regions shuffled"], rows)


def correlations(scans: Path, out: Path) -> list[float]:
    """Return the least and the mean r of the maps, and of the courses."""
    def volumes(path: Path) -> NDArray[np.float64]:
        return np.asarray(nibabel.Nifti1Image.load(path).get_fdata())

    mask = volumes(scans / "mask.nii.gz") > 0
    truth = volumes(scans / "truth_maps.nii.gz")[mask].T
    maps = volumes(out / "maps_z.nii.gz")[mask].T
    pairs = [(int(row["icap_a"]) - 1, int(row["icap_b"]) - 1)
             for row in read(out / "similarity.tsv")
             if row["level"] == "reference"]
    groups = [[np.corrcoef(maps[a], truth[b])[0, 1] for a, b in pairs], []]
    for path in sorted(scans.glob("*_truth_courses.tsv")):
        true = np.loadtxt(path, skiprows=1)
        name = path.name.replace("truth_courses", "bold")
        found = np.loadtxt(out / "courses" / name, skiprows=1)[:, 1:]
        groups[1] += [np.corrcoef(found[:, a], true[:, b])[0, 1]
                      for a, b in pairs]
    return [float(x) for rs in groups for x in (min(rs), sum(rs) / len(rs))]


def recovery() -> None:
    """Vary the spatial weight and the percentile, and then the data's seed."""
    rows = []
    for seed, weight, percentile in (
            [(1, w, 5) for w in (0, 0.5, 1, 2, 6)] + [(1, 1, 1), (1, 6, 1)]
            + [(seed, 1, 5) for seed in range(5, 10)]):
        scans, out = FOLDER / f"bold-{seed}", FOLDER / "recovery"
        shutil.rmtree(out, ignore_errors=True)
        run("simulate", "bold", "--seed", seed, "-o", scans)
        run("icaps", *sorted(scans.glob("*_bold.nii.gz")), "--k", 5, "-o", out,
            "--mask", scans / "mask.nii.gz", "--spatial-weight", weight,
            "--percentile", percentile, "--figures", "none",
            "--reference", scans / "truth_maps.nii.gz")
        found = correlations(scans, out)
        run("icaps", "regress", out, "--lag", 0, "--figures", "none")
        found += correlations(scans, out)[2:]
        chosen = [run("icaps", "cluster", out, "--k", k, "--figures", "none")
                  .stdout.count("\n") - 1 for k in ["3:8", "2:10"]]
        rows.append([seed, weight, percentile, len(read(out / "frames.tsv")),
                     at_least(found[0], 0.8, ""), found[1],
                     at_least(found[2], 0.7, ""), *found[3:], *chosen])
    table("iCAPs: recovery of 5 planted networks",
          ["seed", "spatial weight", "percentile", "frames", "maps: least r",
           "mean", "courses: least r", "mean", "with --lag 0: least r",
           "mean", "K of 3:8", "K of 2:10"], rows)


if __name__ == "__main__":
    if sys.argv[1:] == ["recovery"]:
        recovery()
    else:
        shutil.rmtree(FOLDER, ignore_errors=True)
        whole_brain(solvers())
        halves()
