"""What a study of many small cells takes on disk, and the files of a vast one."""

import warnings

from benchmarks.measure import EXPONENTIAL_AD, STORE, print_table, run
from gofdist.runner.jobs.run import draft_job
from gofdist.study.validation import load_design

_SMALL_CELLS = EXPONENTIAL_AD | {
    "n": list(range(10, 30)),
    "alternatives": ["weibull(1.001:1.999:0.001)"],
    "statistics": ["ad", "cvm", "ks", "kuiper", "watson"],
    "replications": 200,
}


def main() -> None:
    run(_SMALL_CELLS)
    files = [path.stat() for path in STORE.rglob("*")]
    with warnings.catch_warnings(action="ignore"):
        vast = draft_job(load_design("pakyari", 10**9), "vast")
    small, pakyari = "20,000 cells × 5 statistics × 200 replications", "`pakyari` at 10⁹, planned"
    rows = [
        [small, "bytes in the files", f"{sum(file.st_size for file in files) / 1e6:.0f} MB"],
        [small, "blocks of the disk", f"{sum(file.st_blocks for file in files) * 512e-6:.0f} MB"],
        [pakyari, "a chunk", f"{vast.store.chunk_bytes / 1e6:.1f} MB"],
        [pakyari, "files in the fullest folder", f"{vast.estimate.fullest_folder:,}"],
    ]
    print_table("Disks", ["Study", "What", "Found"], rows)
