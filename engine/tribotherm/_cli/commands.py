"""What each command does. Answers go to standard output, and progress to standard error."""

import json
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

from .. import _export, _run
from .._errors import ConvergenceError, SceneError, TribothermError
from .._mesh.keeping import build_mesh
from .._mesh.mesh import counted, require_vtu
from .._mesh.reading import inspect_mesh
from .._mesh.tetwild import tetrahedralize
from .._result import Result
from .._scene.text import load_scene


def inspect(options: Namespace) -> None:
    """Describe a mesh file."""
    _answer(inspect_mesh(options.mesh), options.json)


def mesh(options: Namespace) -> None:
    """Fill a surface with tetrahedra."""
    require_vtu(options.output)
    _run.check_destination(options.output, overwrite=True)
    with stages() as progress:
        made = tetrahedralize(options.surface, edge=options.edge, preset=options.preset, progress=progress)
    made.save(options.output)
    _answer(made.report(), options.json)


def run(options: Namespace) -> None:
    """Simulate a scene."""
    scene = load_scene(options.scene)
    _run.check_destination(options.output, options.overwrite)
    with stages() as progress:
        body = build_mesh(scene, progress=progress)
    for note in body.notes:
        say(f"Mesh: {note}")
    try:
        with bar("step") as progress:
            _run.run(scene, options.output, mesh=body, overwrite=options.overwrite, progress=progress).close()
    except ConvergenceError as error:
        raise TribothermError(f"{error} The frames before it are in {options.output}.") from None
    except SceneError as error:
        raise TribothermError(f"{options.scene}: {error}") from None
    say(f"Wrote {options.output}.")


def summary(options: Namespace) -> None:
    """Print the means and extremes of each frame of a result."""
    with Result(options.result) as result:
        rows = result.summary()
        if not result.complete:
            say(f"The run stopped before its end time, {result.scene.time.end:g}.")
    if options.json:
        print(json.dumps(rows))
    else:
        print_table(rows)


def export(options: Namespace) -> None:
    """Write a result for Blender or ParaView, or as a picture."""
    with Result(options.result) as result, bar("frame") as progress:
        span = options.range and tuple(options.range)
        files = _export.export(result, options.output, temperature_range=span, progress=progress)
    names = " and ".join(map(str, files)) if len(files) <= 2 else f"{counted(len(files), 'file')}, from {files[0]}"
    say(f"Wrote {names}.")


def say(message: str) -> None:
    print(message, file=sys.stderr)


def print_table(rows: list[dict[str, Any]]) -> None:
    lines = [list(rows[0]), *([_text(value) for value in row.values()] for row in rows)] if rows else []
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


@contextmanager
def bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    # The delay keeps the bar away from errors that come at once.
    with tqdm(unit=unit, delay=0.5, mininterval=0.1 if sys.stderr.isatty() else 5) as shown:

        def show(done: int, total: int) -> None:
            shown.total = total
            shown.update(done - shown.n)

        yield show


@contextmanager
def stages() -> Iterator[Callable[[str], None]]:
    """Show the current stage beside a running clock."""
    finished = threading.Event()
    with tqdm(bar_format="{elapsed} {desc}", delay=1.5, leave=False, miniters=0) as shown:

        def tick() -> None:
            while not finished.wait(1):
                if shown.desc:
                    shown.update(0)

        clock = threading.Thread(target=tick)
        clock.start()
        try:
            yield lambda stage: shown.set_description_str(stage, refresh=False)
        finally:
            finished.set()
            clock.join()


def _answer(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(facts))
        return
    for key, value in facts.items():
        if value is not None and value != []:
            print(f"{key.replace('_', ' ')}: {_text(value)}")


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
