"""The exception that a guard raises."""


class GuardError(Exception):
    """Raised by compiled code. The message has the file, the line and the cause."""
