"""How large a mesh may be."""

from .._errors import TribothermError

MAX_FILE_BYTES = 2_000_000_000
MAX_TRIANGLES = 20_000_000
MAX_CELLS = 12_000_000


def check_triangle_count(count: int) -> None:
    if count > MAX_TRIANGLES:
        raise TribothermError(f"It has {count:,} triangles; the limit is {MAX_TRIANGLES:,}. Decimate it first.")


def check_cell_count(cells: float, edge: float) -> None:
    if cells > MAX_CELLS:
        raise TribothermError(
            f"An edge length of {edge:.3g} gives about {cells:.2g} cells; the limit is {MAX_CELLS:,}. "
            "Use a longer edge."
        )
