"""The one error that readers and writers raise."""

from forecaster_app.physics.types import ForecasterError


class FileError(ForecasterError):
    """A file could not be read or written; names the file, the place in it and the cause."""

    def __init__(self, file: str, cause: str, place: str = "") -> None:
        super().__init__(f"{file}{', ' + place if place else ''}: {cause}")
        self.file = file
        self.cause = cause
        self.place = place

    def __reduce__(self) -> tuple[type, tuple[str, str, str]]:
        """Lets the error come back from a reader's own process."""
        return type(self), (self.file, self.cause, self.place)
