"""What corotational kinematics cost, and how long the examples in SI units take."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import tribotherm
from common import SHARED, require_shared, verdict
from tribotherm_resources import EXAMPLES


def seconds(scene: tribotherm.Scene) -> float:
    with tempfile.TemporaryDirectory() as folder:
        tribotherm.run(scene.changed({"time.end": 3 * scene.time.step}), Path(folder, "warm-up.h5")).close()
        began = time.perf_counter()
        tribotherm.run(scene, Path(folder, "result.h5")).close()
        return time.perf_counter() - began


def main() -> bool:
    require_shared()
    warnings.simplefilter("ignore", tribotherm.ModelWarning)
    drop = tribotherm.load_scene(SHARED / "reference" / "drop-base.toml")
    linear, corotational = (seconds(drop.changed({"body.0.kinematics": each})) for each in ("linear", "corotational"))
    print(f"drop-base: {linear:.1f} s")
    met = [verdict("corotational", corotational / linear, 3, "times that")]
    for name in ("brake-pad", "rolling-ball", "ring-on-stairs"):
        taken = seconds(tribotherm.load_scene(EXAMPLES / f"{name}.toml"))
        met.append(verdict(name, taken, 60, "s"))
    return all(met)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
