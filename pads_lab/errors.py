"""Errors whose message is written for the user, and is shown without a traceback."""


class PadsError(Exception):
    """Base of every error that pads_lab raises on purpose."""


class InputError(PadsError, ValueError):
    """A file, a value or a config is wrong. The command line exits with status 2.

    Attributes:
        key: The setting at fault, such as `accept.start`, if it is one.
    """

    def __init__(self, *message: object, key: str | None = None) -> None:
        super().__init__(*message)
        self.key = key


class InfeasibleError(PadsError, ValueError):
    """An answer breaks the problem's rules. The command line exits with status 1."""


class PluginError(PadsError):
    """A component raised or returned something unusable. The message names the component."""
