"""Faults in event files, named by their place, and doubts about their physics."""

SKIP_REMEDY = "--skip-unsupported (skip_unsupported=True in Python) passes over such events"
MASSLESS_REMEDY = (
    "--massless (massless=True in Python) takes the masses off all fermions but the top and "
    "those that the header's card or --mass gives one"
)


class EventFileError(ValueError):
    """An event file that cannot be read, or an event in it that cannot be evaluated."""


def error_at(source: str, reason: str, *, event: int = 0, line: int = 0) -> EventFileError:
    """An error that starts with the file, event and line. Both count from 1; 0 leaves one out."""
    place = [source]
    if event:
        place.append(f"event {event}")
    if line:
        place.append(f"line {line}")
    return EventFileError(f"{', '.join(place)}: {reason}")


def quoted(text: str | bytes) -> str:
    """A piece of the user's file, made short and printable for a message."""
    if isinstance(text, bytes):
        text = text.decode(errors="replace")
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")
