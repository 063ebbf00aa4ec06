from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause, fit to show a user."""

    def __init__(self, message: str, keys: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        # The keys whose values are at fault, the likeliest culprit first.
        self.keys = keys


def quoted(value: object) -> str:
    """A user's text, made safe and short enough to stand in a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def plain_list(words: Iterable[object], joint: str = "and") -> str:
    *most, last = map(str, words)
    return f"{', '.join(most)} {joint} {last}" if most else last
