"""What a file says about one place and time, before anything is made of it."""

import math
from dataclasses import dataclass

from .quantities import Series
from .sphere import Position, position_text


@dataclass(frozen=True, eq=False)
class Cast:
    """What is not known is NaN or blank.

    series  its columns or variables
    name    of the station, float or sheet
    notes   what the reader chose or left out, as sentences for the user
    raised  the ranges of depth, in m, where `eady profile` raised the N² that it holds
    """

    series: tuple[Series, ...]
    longitude: float = math.nan
    latitude: float = math.nan
    time: str = ""
    name: str = ""
    notes: tuple[str, ...] = ()
    raised: tuple[tuple[float, float], ...] = ()

    @property
    def position(self) -> Position | None:
        return None if math.isnan(self.longitude + self.latitude) else (self.longitude, self.latitude)

    @property
    def kinds(self) -> set[str]:
        return {one.kind for one in self.series}

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.name, self.position and position_text(self.position), self.time]))
