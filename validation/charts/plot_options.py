"""What a user can choose about a deviation plot. It can be checked before any work, and needs no Altair."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import require_known

SIGNS = {"equation-data": 1.0, "data-equation": -1.0}


@dataclass(frozen=True)
class PlotOptions:
    """The keyword arguments of `plot_deviations`."""

    series: str | None = None
    against: str | None = None
    sign: str = "equation-data"
    limits: float | tuple[float, float] | None = None
    title: str | None = None
    labels: str | Mapping[str, str] | None = None
    band: bool = True

    def __post_init__(self) -> None:
        require_known("sign", self.sign, SIGNS)
        if self.against is not None:
            require_known("axis", self.against, ("temperature", "pressure"))
        _ = self.domain

    @property
    def domain(self) -> tuple[float, float] | None:
        """The lower and the upper end of the axis of deviations, if they are chosen."""
        if self.limits is None:
            return None
        problem = f"The range of a plot is one number above zero, or a lower and an upper end, not {self.limits!r}."
        try:
            ends = (-self.limits, self.limits) if isinstance(self.limits, int | float) else self.limits
            low, high = map(float, ends)
        except (TypeError, ValueError) as error:
            raise InputError(problem) from error
        if not -math.inf < low < high < math.inf:
            raise InputError(problem)
        return low, high
