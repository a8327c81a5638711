"""The paper's solvers beside the default, as ratios of the time for a step."""

import time

import tribotherm
from common import FULL_SIZE, SHARED, require_shared


def seconds_a_step(scene: tribotherm.Scene, method: str) -> float:
    frames = tribotherm.simulate(scene.changed({"solver.method": method}))
    next(frames), next(frames)  # setting up and compiling
    began = time.perf_counter()
    steps = sum(1 for _ in frames)
    return (time.perf_counter() - began) / steps


def main() -> None:
    require_shared()
    squeeze, drop = (tribotherm.load_scene(SHARED / "reference" / f"{name}.toml") for name in ("squeeze", "drop-base"))
    for name, scene, methods in (
        (
            "2D example, h = 1/8, k = 1/32",
            squeeze.changed({"body.0.mesh.edge": 1 / 8, "time.step": 1 / 32}),
            ["jax", "powell"],
        ),
        ("drop-base to t = 0.5", drop.changed({"time.end": 0.5}), ["jax"]),
        ("drop-full-size to t = 0.35", tribotherm.load_scene(FULL_SIZE).changed({"time.end": 0.35}), ["jax"]),
    ):
        default = seconds_a_step(scene, "default")
        ratios = [f"{method} {seconds_a_step(scene, method) / default:.1f} times that" for method in methods]
        print(f"{name}: default {1000 * default:.1f} ms a step; {'; '.join(ratios)}", flush=True)


if __name__ == "__main__":
    main()
