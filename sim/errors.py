class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause, fit to show a user."""


def quoted(value: object) -> str:
    """A user's text, made safe and short enough to stand in a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
