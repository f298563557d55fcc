"""What the window remembers from one start to the next."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from forecaster_app.io.errors import FileError
from forecaster_app.io.home import home_folder
from forecaster_app.io.stored import read_document, write_document
from forecaster_app.physics.place import Place
from forecaster_app.physics.types import ForecasterError

FORMAT_VERSION = 1


@dataclass
class Settings:
    theme: str = "dark"
    places: list[Place] = field(default_factory=list)
    layout: dict[str, Any] = field(default_factory=dict)
    """The window's own notes on its size and panels."""


def settings_path() -> Path:
    return home_folder() / "settings.json"


def load_settings() -> tuple[Settings, str | None]:
    """Return the settings, and what was wrong with them. An unreadable file is set aside, not lost."""
    path = settings_path()
    if not path.exists():
        return Settings(), None
    try:
        stored = read_document(path, "settings", FORMAT_VERSION)
        places = [Place(**place) for place in stored.get("places", [])]
        return Settings(
            str(stored.get("theme", "dark")), places, dict(stored.get("layout", {}))
        ), None
    except (ForecasterError, TypeError, ValueError) as error:
        cause = error.cause if isinstance(error, FileError) else error
        return Settings(), f"{path}: {cause}. It is kept as {set_aside(path).name}."


def set_aside(path: Path) -> Path:
    kept = path.with_name(f"{path.stem}-unread-{datetime.now(UTC):%Y%m%d%H%M%S}{path.suffix}")
    with suppress(OSError):
        path.replace(kept)
    return kept


def save_settings(settings: Settings) -> None:
    write_document(settings_path(), "settings", FORMAT_VERSION, asdict(settings))
