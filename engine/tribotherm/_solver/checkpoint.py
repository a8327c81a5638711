"""Nested lists and dictionaries of numbers and arrays, as bytes. It is not pickle, as results come from strangers."""

import io
import json
import zipfile
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

# Raise it when the content changes. A run is then resumed by solving its steps again.
VERSION = 2


def packed(content: dict[str, Any]) -> bytes:
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if is_dataclass(value):
            return {each.name: getattr(value, each.name) for each in fields(value)}
        if isinstance(value, np.generic):
            return value.item()
        arrays[name := f"a{id(value)}"] = value
        return {"array": name}

    outline = json.dumps(content | {"version": VERSION}, default=plain)
    np.savez(stream := io.BytesIO(), outline=outline, **arrays)
    return stream.getvalue()


def unpacked(checkpoint: bytes) -> dict[str, Any] | None:
    """`None` if it is damaged, or of another version."""
    try:
        with np.load(io.BytesIO(checkpoint)) as arrays:
            content = json.loads(
                str(arrays["outline"]), object_hook=lambda each: arrays[each["array"]] if "array" in each else each
            )
    except (ValueError, KeyError, EOFError, OSError, zipfile.BadZipFile):
        return None
    return content if content.get("version") == VERSION else None
