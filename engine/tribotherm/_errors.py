"""The errors that users see. Each message names its cause and needs no traceback."""

from collections.abc import Sequence


class TribothermError(Exception):
    """Input that cannot be used, or work that could not be finished."""


class SceneError(TribothermError):
    """A scene that is not valid."""

    _locations: Sequence[Sequence[str | int]] = ()  # the key that each line of the message is about


class ConvergenceError(TribothermError):
    """A time step whose equations could not be solved to the tolerance."""


class CancelledError(TribothermError):
    """Work that stopped because its `cancel` event was set."""


class ModelWarning(UserWarning):
    """A scene that can be run, but for which the paper's theory gives no guarantee."""
