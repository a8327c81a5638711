"""Scenes as TOML."""

import os
import re
import tomllib
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

import tomli_w

from .._errors import SceneError
from .._files import PathLike, decode, read_bytes
from .lines import line_of
from .scene import Scene

MAX_FILE_BYTES = 20_000_000
# What word processors and web pages put in place of plain characters.
TYPOGRAPHY = str.maketrans("“”„‘’−–\u00a0\u202f\u2009", '"""\'\'--   ', "\u200b")
WINDOWS_PATH = re.compile(r'(\bfile\s*=\s*")([^"\n]*\\[^"\n]*)')


def load_scene(path: PathLike) -> Scene:
    """Read and validate a scene file."""
    path = Path(path)
    text = decode(content := read_bytes(path, MAX_FILE_BYTES))
    guessed = b"\0" not in content and "\ufffd" in content.decode(errors="replace")
    try:
        return scene_from_text(text, path.resolve().parent)
    except SceneError as error:
        hint = "\nThe file is not in UTF-8, and was read as Western text. If it is not, save it as UTF-8." * guessed
        raise SceneError(f"{path}: {error}{hint}") from None


def scene_from_text(text: str, folder: Path) -> Scene:
    # Between double quotes, the backslash in meshes\new.stl would be a line break.
    text = WINDOWS_PATH.sub(lambda found: found[1] + re.sub(r"\\\\?(?!u[0-9a-fA-F]{4})", "/", found[2]), text)
    try:
        return Scene.from_dict(_parsed(text), folder)
    except SceneError as error:
        numbers = [line_of(text, location) for location in error._locations]
        lines = zip_longest(numbers, str(error).split("\n"))
        raise SceneError("\n".join(f"line {number}: {line}" if number else line for number, line in lines)) from None


def _parsed(text: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.translate(TYPOGRAPHY))
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        hint = " Numbers take a decimal point here." * bool(re.search(r"=\s*-?\d+,\d", line))
        raise SceneError(f"not a scene in TOML: {error}{f': {line[:80]!r}.' * bool(line)}{hint}") from None


def scene_as_text(scene: Scene, folder: Path) -> str:
    """The scene's file, with paths relative to `folder`."""
    content = scene.to_dict()
    for source in (*(body["mesh"] for body in content["body"]), *(each["geometry"] for each in content["foundation"])):
        if "file" in source:
            with suppress(ValueError):  # Windows has no relative path to another drive
                source["file"] = Path(os.path.relpath(source["file"], folder)).as_posix()
    return tomli_w.dumps(_without_empty_lists(content))


def _without_empty_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_empty_lists(entry) for key, entry in value.items() if entry != [] or key == "picks"}
    return [_without_empty_lists(entry) for entry in value] if isinstance(value, list) else value
