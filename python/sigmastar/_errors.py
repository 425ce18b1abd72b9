"""The package's exceptions. They keep all their fields in `args`, so they can be pickled."""


class Error(Exception):
    """The base of every exception that sigmastar defines."""

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""


class PatternError(Error, ValueError):
    """A pattern is refused. The message shows it, with a caret under the fault."""

    def __init__(self, message: str, pattern: str, position: int) -> None:
        super().__init__(message, pattern, position)
        self.pattern = pattern
        self.position = position


class UnsupportedPatternError(PatternError):
    """A pattern has a construct that is not regular, or cannot be modelled exactly."""


class TooLargeError(Error, ValueError):
    """A pattern or a picture would pass its limit."""


class ScriptError(Error, ValueError):
    """SMT-LIB text is refused. Lines and columns count from 1."""

    def __init__(self, message: str, line: int, column: int) -> None:
        super().__init__(message, line, column)
        self.line = line
        self.column = column


class TermError(Error, ValueError):
    """A term is refused: for an unknown function, a wrong sort, or a name with two sorts."""


class CertificateError(Error, ValueError):
    """A certificate does not refute its query. `step` is the one that fails, if a step does."""

    def __init__(self, message: str, line: int, step: int | None) -> None:
        super().__init__(message, line, step)
        self.line = line
        self.step = step
