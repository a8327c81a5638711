"""Scenes as TOML."""

import os
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from .._errors import SceneError
from .._files import PathLike, decode, read_bytes
from .scene import Scene


def load_scene(path: PathLike) -> Scene:
    """Read and validate a scene file."""
    path = Path(path)
    try:
        return scene_from_text(decode(read_bytes(path)), path.resolve().parent)
    except SceneError as error:
        raise SceneError(f"{path}: {error}") from None


def scene_from_text(text: str, folder: Path) -> Scene:
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise SceneError(f"not a scene in TOML: {error}") from None
    return Scene.from_dict(content, folder)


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
