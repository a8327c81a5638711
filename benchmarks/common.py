"""What the benchmarks share."""

import platform
import sys
from pathlib import Path

import psutil

SHARED = Path(__file__).resolve().parents[2] / "shared"
FULL_SIZE = SHARED / "reference" / "drop-full-size.toml"


def require_shared() -> None:
    if not SHARED.is_dir():
        sys.exit("The benchmarks need the shared meshes beside the checkout, in ../shared.")
    cores, memory = psutil.cpu_count(), psutil.virtual_memory().total / 2**30
    print(f"{platform.machine()}, {cores} cores, {memory:.0f} GiB, Python {platform.python_version()}")


def verdict(name: str, value: float, limit: float, unit: str) -> bool:
    met = value <= limit
    figure = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"{name}: {figure} {unit} (at most {limit:,g}: {'met' if met else 'MISSED'})")
    return met
