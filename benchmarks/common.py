"""What the benchmarks share."""

import platform
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import scipy.sparse

import tribotherm

SHARED = Path(__file__).resolve().parents[2] / "shared"
FULL_SIZE = SHARED / "reference" / "drop-full-size.toml"


def require_shared() -> None:
    if not SHARED.is_dir():
        sys.exit("The benchmarks need the shared meshes beside the checkout, in ../shared.")
    cores, memory = psutil.cpu_count(), psutil.virtual_memory().total / 2**30
    print(f"{platform.machine()}, {cores} cores, {memory:.0f} GiB, Python {platform.python_version()}")


def product_seconds() -> float:
    """The unit of speed: one SciPy CSR product with a matrix of the full-size problem's pattern."""
    cells = tribotherm.build_mesh(tribotherm.load_scene(FULL_SIZE)).cells
    rows, columns = np.repeat(cells, 4, axis=1).ravel(), np.tile(cells, 4).ravel()
    nodes = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)))
    matrix = scipy.sparse.csr_array(scipy.sparse.kron(nodes, np.ones((3, 3)), format="csr"))
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    vector, seconds = np.ones(matrix.shape[0]), []
    for _ in range(200):
        began = time.perf_counter()
        matrix @ vector
        seconds.append(time.perf_counter() - began)
    return float(np.median(seconds))


def verdict(name: str, value: float, limit: float, unit: str) -> bool:
    met = value <= limit
    figure = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"{name}: {figure} {unit} (at most {limit:,g}: {'met' if met else 'MISSED'})")
    return met
