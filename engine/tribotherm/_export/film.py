"""Pictures and films as the viewport draws them. OpenGL works in a child process, as a bad driver may crash it."""

import warnings
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._arrays import Ints
from .._child import isolated
from .._errors import CancelledError, TribothermError
from .._result import Result
from .._view.lettering import letter_size
from .._view.look import Look
from .._view.stage import Stage
from .encoding import encode
from .footage import Footage

SMOOTHING_SAMPLES = 4


def write(footage: Footage, path: Path) -> None:
    with closing(_pictures(footage)) as pictures:
        encode(pictures, footage, path)


def _pictures(footage: Footage) -> Generator[Ints]:
    files = [result.path.absolute() for result in (footage.result, *footage.beside)]
    look = replace(footage.look, range=(footage.colouring.low, footage.colouring.high))
    arguments = files, list(footage.indices), look, footage.size, list(footage.captions)
    with closing(isolated(_rendered, *arguments, cancel=footage.cancel, label="OpenGL")) as rendered:
        try:
            working = next(rendered)
        except CancelledError:
            raise
        except TribothermError:
            working = False
        if working:
            yield from rendered
            return
    if footage.beside:
        raise TribothermError("Results side by side need OpenGL 3.2, which does not work here.")
    warnings.warn("OpenGL does not work here, so the pictures are plainer: no cut, edges or perspective.", stacklevel=2)
    from .picture import painted

    yield from painted(footage)


def _rendered(
    files: list[Path], indices: list[int], look: Look, size: tuple[int, int], captions: list[str]
) -> Iterator[bool | Ints]:
    """Whether OpenGL works, and then the pictures."""
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
    from vtkmodules.vtkRenderingCore import vtkRenderWindow

    window = vtkRenderWindow(off_screen_rendering=True, multi_samples=SMOOTHING_SAMPLES, size=size)
    stage, pixels = Stage(window), vtkUnsignedCharArray()
    window.Render()
    yield bool(window.SupportsOpenGL())
    with ExitStack() as stack:
        results = [stack.enter_context(Result(file)) for file in files]
        for index in indices:
            time = results[0].time_of(index)
            stamps = [_stamp(result, time) for result in results]
            titles = [" · ".join([*captions[at : at + 1], stamp]) for at, stamp in enumerate(stamps)]
            look = stage.show_frames(results, time, look, titles, letter_size(min(size)))
            window.Render()
            window.GetPixelData(0, 0, size[0] - 1, size[1] - 1, True, pixels, 0)
            yield np.ascontiguousarray(vtk_to_numpy(pixels).reshape(size[1], size[0], 3)[::-1])


def _stamp(result: Result, time: float) -> str:
    """With as many decimals as the step has, so that the caption does not jitter."""
    step = result.scene.time.step
    decimals = min(len(f"{step:.12f}".rstrip("0").partition(".")[2]), max(0, 2 - int(np.floor(np.log10(step)))))
    return f"t = {result.time_of(result.index_at(time)):.{decimals}f}{' s' * (result.scene.units == 'SI')}"
