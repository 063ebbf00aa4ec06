"""How fast a trace of infection grows, for every β."""

from dataclasses import dataclass

import numpy as np

# Less than this counts as no spread at all.
_LEAST_R0 = 1e-12


@dataclass(frozen=True)
class Growth:
    """R₀ at a few rising values of β.

    Where everybody is alike and recovery is for good, 1 / R₀ is a straight line in 1 / β. So it is interpolated as
    one, and continued in proportion to β below the first value. Where nobody recovers, R₀ jumps as β leaves 0: the
    first value is then at β = 0, and is the limit from above.
    """

    betas: tuple[float, ...]
    r0s: tuple[float, ...]

    def r0(self, beta: float) -> float:
        if not self.betas[0]:
            return float(np.interp(beta, self.betas, self.r0s)) * (beta > 0)
        if beta <= self.betas[0] or min(self.r0s) < _LEAST_R0:
            return float(np.interp(beta, [0, *self.betas], [0, *self.r0s]))
        return float(1 / np.interp(-1 / beta, -1 / np.array(self.betas), 1 / np.array(self.r0s)))

    @property
    def beta_c(self) -> float | None:
        """The β at which R₀ is 1, or None if that is more than 1. Beyond the last value, the last line is continued."""
        betas, r0s = self.betas, self.r0s
        if not betas[0]:
            return 0.0 if max(r0s) >= 1 else None
        if r0s[0] >= 1 or len(betas) == 1:
            return betas[0] / r0s[0] if r0s[0] > betas[0] else None
        above = next((index for index, r0 in enumerate(r0s) if r0 >= 1), len(betas) - 1)
        (low, high), (less, more) = betas[above - 1 : above + 1], r0s[above - 1 : above + 1]
        if not _LEAST_R0 < less < more:
            return None
        inverse = 1 / low + (1 / high - 1 / low) * (1 - 1 / less) / (1 / more - 1 / less)
        return 1 / inverse if inverse >= 1 else None
