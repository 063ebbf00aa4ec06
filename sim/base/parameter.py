"""What a parameter is. Its control, validation, link field, sweep axis and docs all derive from this."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from sim.base.errors import InputError, plain_list, quoted

# The headings under which the page shows controls.
DISEASE, NEWS, RESPONSE, MOVEMENT = "The disease", "The news", "How people respond", "How people move"
VACCINES, ALARM = "Vaccines", "Media that follow the outbreak"
PEOPLE, NETWORK, RUNS = "Chosen people", "People and networks", "Runs"

# Each parameter's key and its parsed value.
Values = Mapping[str, Any]

_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
# The steps within a decade at which a log slider stops.
_MANTISSAS = 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.6, 2.8, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 8, 9
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,. ])\d{3}(\1\d{3})*", re.ASCII)


def python_name(key: str) -> str:
    """Python reserves `lambda`."""
    return "lambda_" if key == "lambda" else key


def canonical(name: str) -> str:
    return "lambda" if name == "lambda_" else name


@dataclass(frozen=True, kw_only=True)
class Parameter:
    key: str
    name: str
    help: str
    default: Any
    symbol: str = ""
    group: str = ""
    # False while the parameter has no effect, as for the rewiring of a layer that is no small world.
    acts: Callable[[Values], bool] = lambda values: True

    @property
    def allowed(self) -> str:
        raise NotImplementedError

    def parse(self, raw: Any) -> Any:
        """The value that `raw` stands for; raises InputError if there is none."""
        raise NotImplementedError

    def write(self, value: Any) -> str:
        """The value as a link holds it."""
        return str(value)

    def describe(self, value: Any) -> str:
        """The value as a reader sees it."""
        return self.write(value)

    @property
    def label(self) -> str:
        return f"{self.name} {self.symbol}".strip()

    def refusal(self, raw: Any) -> InputError:
        given = "is empty" if raw is None or str(raw).strip() == "" else f"cannot be {quoted(raw)}"
        return InputError(f"{self.name} ({self.key}) {given}: it must be {self.allowed}.", (self.key,))


@lru_cache(1024)
def _positional(value: float) -> str:
    return np.format_float_positional(value, trim="-")


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    low: float = 0
    high: float = 1
    whole: bool = False
    log: bool = False
    # The part of the range that a slider or an axis covers, where that is not all of it.
    span: tuple[float, float] | None = None
    slider: bool = True

    @property
    def allowed(self) -> str:
        if self.whole:
            return f"a whole number from {self.low:,.0f} to {self.high:,.0f}"
        return f"a number from {self.low:g} to {self.high:g}"

    @property
    def usual_range(self) -> tuple[float, float]:
        return self.span or (self.low, self.high)

    @property
    def stops(self) -> list[float]:
        """The tidy values at which a slider can stand."""
        low, high = self.usual_range
        if self.log:
            values = [float(f"{mantissa}e{power}") for power in range(-5, 7) for mantissa in _MANTISSAS]
            return [0] * (self.low == 0) + [value for value in values if low <= value <= high]
        stride = 1 if self.whole or high - low > 10 else 10.0 ** math.floor(math.log10((high - low) / 25))
        return np.arange(low, high + stride / 2, stride).round(6).tolist()

    def parse(self, raw: Any) -> float:
        value = math.nan
        text = str(raw).strip().replace("−", "-")
        if isinstance(raw, str) and self.whole and _THOUSANDS.fullmatch(text):
            value = float(re.sub(r"\D", "", text))
        elif isinstance(raw, str | Real) and _DECIMAL.fullmatch(text):
            value = float(text.replace(",", "."))
        if not self.low <= value <= self.high or (self.whole and not value.is_integer()):
            raise self.refusal(raw)
        return int(value) if self.whole else value + 0.0

    def write(self, value: float) -> str:
        return _positional(value)

    def describe(self, value: float) -> str:
        return f"{value:,}" if self.whole else f"{value:.4g}"

    def grid(self, low: float, high: float, points: int, log: bool, digits: int = 4) -> list[float]:
        """Up to `points` distinct, tidy values from `low` to `high`."""
        spaced = (np.geomspace if log else np.linspace)(low, high, points)
        tidy = [round(value) if self.whole else float(f"{value:.{digits}g}") for value in spaced]
        return sorted({self.parse(min(max(value, low), high)) for value in tidy})


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    options: Mapping[str, str] = field(default_factory=dict)

    @property
    def allowed(self) -> str:
        return plain_list(self.options, "or")

    def parse(self, raw: Any) -> str:
        text = str(raw).strip().lower()
        if text not in self.options:
            raise self.refusal(raw)
        return text

    def describe(self, value: str) -> str:
        return self.options[value]


@dataclass(frozen=True, kw_only=True)
class Switch(Parameter):
    @property
    def allowed(self) -> str:
        return "on or off"

    def parse(self, raw: Any) -> bool:
        text = str(raw).strip().lower()
        if text not in ("on", "true", "yes", "1", "off", "false", "no", "0"):
            raise self.refusal(raw)
        return text in ("on", "true", "yes", "1")

    def write(self, value: bool) -> str:
        return "on" if value else "off"
