"""What the user is told."""

import traceback

from PySide6.QtCore import QObject, Signal

from tribotherm import TribothermError


class Journal(QObject):
    noted = Signal(str)
    failed = Signal(str)

    def note(self, message: str) -> None:
        self.noted.emit(message)

    def fail(self, error: BaseException) -> None:
        if isinstance(error, TribothermError):
            self.note(f"Error: {error}")
            self.failed.emit(str(error))
        else:
            self.note("".join(traceback.format_exception(error)))
            self.failed.emit(
                f"An unexpected {type(error).__name__} occurred; the log has the details. Your scene is safe."
            )


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
