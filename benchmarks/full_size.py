"""The paper's 3D simulation at its own size: time in products, peak memory, and agreement with the reference."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import tribotherm
from common import FULL_SIZE, SHARED, product_seconds, require_shared, verdict


def run(scene: Path, result: Path) -> tuple[float, list[int]]:
    """The whole process's seconds, and its resident bytes every 20 ms."""
    began, memory = time.perf_counter(), []
    command = [sys.executable, "-m", "tribotherm", "run", str(scene), "-o", str(result)]
    with psutil.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            memory.append(process.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        sys.exit(f"{scene} failed.")
    return time.perf_counter() - began, memory


def largest_error(result: Path) -> float:
    expected = json.loads(FULL_SIZE.with_suffix(".expected.json").read_text())
    with tribotherm.Result(result) as opened:
        at = {row["time"]: row for row in opened.summary()}
    errors = []
    for key in expected[0].keys() - {"time"}:
        wanted, found = np.array([[row[key], at[row["time"]][key]] for row in expected]).swapaxes(0, 1)
        errors.append(np.abs(found - wanted).max() / np.abs(wanted).max())
    return float(max(errors))


def main() -> bool:
    require_shared()
    with tempfile.TemporaryDirectory() as folder:
        run(SHARED / "reference" / "drop-base.toml", Path(folder, "warm-up.h5"))  # fills Numba's cache
        before = product_seconds()
        seconds, memory = run(FULL_SIZE, Path(folder, "full.h5"))
        product = (before + product_seconds()) / 2
        error = largest_error(Path(folder, "full.h5"))
    print(f"{seconds:.1f} s; one product takes {1000 * product:.2f} ms")
    early, late = (memory[round(share * len(memory))] / 1e9 for share in (0.4, 0.95))
    print(f"memory {early:.3f} GB at 40% of the run, {late:.3f} GB at 95%")
    return all(
        [
            verdict("time", seconds / product, 30_000, "products"),
            verdict("peak memory", max(memory) / 1e9, 3, "GB"),
            verdict("largest error", 100 * error, 0.2, "%"),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
