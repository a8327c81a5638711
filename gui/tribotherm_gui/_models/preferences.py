"""What the window remembers from one start to the next."""

from pathlib import Path
from typing import Any

import platformdirs
from PySide6.QtCore import QSettings

MOST_RECENT = 8


class Preferences:
    def __init__(self) -> None:
        file = platformdirs.user_config_path("tribotherm", appauthor=False) / "window.ini"
        self._settings = QSettings(str(file), QSettings.Format.IniFormat)

    def get(self, name: str, default: Any) -> Any:
        value = self._settings.value(name)
        return value if isinstance(value, type(default)) else default

    def set(self, name: str, value: Any) -> None:
        self._settings.setValue(name, value)
        self._settings.sync()

    @property
    def recent(self) -> list[Path]:
        return [path for line in self.get("recent", "").splitlines() if (path := Path(line)).is_file()]

    def remember(self, path: Path) -> None:
        self.set("recent", "\n".join(map(str, list(dict.fromkeys([path.absolute(), *self.recent]))[:MOST_RECENT])))
