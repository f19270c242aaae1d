"""The keys of a case's sections, with their defaults and limits. docs/cases.md says what each one means."""

import math
import os
import re
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from eady.ocean.levels import read_levels
from eady.runtime.errors import choose
from eady.runtime.numerals import is_numeral, plain, read_number

from .catalogue import FLOW_AWARE_FORMS, GRIDS, STEPPINGS, VERTICAL_FORMS, Variant

MOST_LAYERS = 512
MOST_RICHARDSON = 1e12
LEAST_LATITUDE = 1e-3  # degrees
_UNIT_WITHOUT_SHEAR = 0.1  # of |f|. Without shear M²/N is 0, so the unit of growth is that of Ri = 100.


def _number(value: Any) -> Any:
    """Accept numbers as people write them: quoted, with a Fortran exponent, or with a typographic minus."""
    if isinstance(value, str):
        if "," in value and is_numeral(plain(value)):
            raise ValueError("a comma may mark decimals or thousands; write a decimal point and no separators")
        try:
            value = int(value) if value.strip().isdecimal() else read_number(value)
        except ValueError:
            raise ValueError("must be a number, without units") from None
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise ValueError("must be a number")
    if value != value:
        raise ValueError("must be a number, not NaN")
    return value


def _truth(value: Any) -> Any:
    """Accept Fortran's `.true.` too."""
    return value.strip(" .").lower() if isinstance(value, str) else value


def is_list_of_numbers(text: str) -> bool:
    """Whether a value of `thicknesses` lists them, as in "10, 20, 3*50", or else names a file."""
    return bool(re.fullmatch(r"[-+\s\[\](),*.\deEdD]*\d[.\s\]),]*", text))


def _thicknesses(value: Any) -> Any:
    if isinstance(value, str) and is_list_of_numbers(value):
        entries = [entry.rpartition("*") for entry in re.split(r"[,\s]+", value.strip("[](), "))]
        return [size for count, _, size in entries for _ in range(min(int(count or 1), MOST_LAYERS + 1))]
    if isinstance(value, str | os.PathLike):
        return read_levels(value)
    return value.tolist() if isinstance(value, np.ndarray) else value


def _one_of(valid: tuple[str, ...], what: str) -> AfterValidator:
    return AfterValidator(lambda value: choose(value, valid, what))


Real = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
File = Annotated[str, BeforeValidator(lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value)]
Seconds = Annotated[Real, Field(gt=0, le=1e18)]
Metres = Annotated[Real, Field(gt=0, le=1e10)]
Thicknesses = Annotated[
    tuple[Annotated[Real, Field(ge=1e-6, le=1e6)], ...],
    Field(min_length=2, max_length=MOST_LAYERS),
    BeforeValidator(_thicknesses),
]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Physics(Section):
    """The background state, in SI units and degrees.

    In a case with a `profile`, `richardson` and `buoyancy_frequency` hold its means over depth. Unless `coriolis` is
    set, it holds the f of `latitude`, or else of the profile's latitude.
    """

    richardson: Real = Field(default=100.0, ge=1e-3, le=MOST_RICHARDSON)
    coriolis: Real = Field(default=-1e-4, ge=-100, le=100)
    buoyancy_frequency: Real = Field(default=1e-3, ge=1e-7, le=100)
    depth: Real = Field(default=4000.0, ge=1e-3, le=1e6)
    flow_angle: Real = Field(default=0.0, ge=-720, le=720)
    flow_shift: Real = Field(default=0.0, ge=-100, le=100)
    flow_scale: Real = Field(default=1.0, ge=0, le=1e3)
    gravity: Real = math.inf
    profile: File | None = None
    stratification_floor: Annotated[Real, Field(ge=1e-14, le=1)] | None = None
    veering: Annotated[bool, BeforeValidator(_truth)] = True
    latitude: Annotated[Real, Field(ge=-90, le=90)] | None = None

    @field_validator("coriolis")
    @classmethod
    def _rotates(cls, value: float) -> float:
        if abs(value) < 1e-9:
            raise ValueError("thermal wind needs rotation; give an f of either sign, with |f| of at least 1e-9")
        return value

    @field_validator("latitude")
    @classmethod
    def _off_the_equator(cls, value: float | None) -> float | None:
        if value is not None and abs(value) < LEAST_LATITUDE:
            raise ValueError("thermal wind needs rotation, and f = 0 on the equator; choose another latitude")
        return value

    @field_validator("gravity")
    @classmethod
    def _supported(cls, value: float) -> float:
        if value != math.inf and not 0.1 <= value <= 1e9:
            raise ValueError("must lie between 0.1 and 1e9, or be inf for the rigid lid")
        return value

    @property
    def rigid_lid(self) -> bool:
        return math.isinf(self.gravity)

    @property
    def growth_unit(self) -> float:
        """M²/N = |f|/√Ri, in 1/s."""
        if self.profile and self.richardson >= MOST_RICHARDSON:
            return _UNIT_WITHOUT_SHEAR * abs(self.coriolis)
        return abs(self.coriolis) / math.sqrt(self.richardson)

    @property
    def front(self) -> float:
        """M² = |∇B|, in 1/s²."""
        return self.growth_unit * self.buoyancy_frequency

    @property
    def shear(self) -> float:
        """dU/dz = −M²/f along `direction`, in 1/s."""
        return -self.front / self.coriolis

    @property
    def direction(self) -> np.ndarray:
        """e = (cos θ, sin θ), with exact zeros on the axes."""
        angle = math.radians(self.flow_angle)
        unit = np.array([math.cos(angle), math.sin(angle)])
        return np.where(abs(unit) < 1e-15, 0.0, unit)

    @property
    def across(self) -> np.ndarray:
        """e⊥, the direction of ∇B."""
        return self.direction[::-1] * [-1, 1]

    @property
    def axes(self) -> np.ndarray:
        """e and e⊥ as rows. A column's vectors times this matrix have their components along x and y."""
        return np.array([self.direction, self.across])


class Scheme(Section):
    """The discretization. `viscosity` and `diffusivity` are speeds V; the coefficient is V·spacing³.

    In a case with `thicknesses`, `layers` counts them.
    """

    grid: str = "tri-b"
    momentum: str | None = None
    buoyancy_order: Whole = 2
    viscosity: Real = Field(default=0.0, ge=0, le=1e3)
    diffusivity: Real = Field(default=0.0, ge=0, le=1e3)
    layers: Whole = Field(default=16, ge=2, le=MOST_LAYERS)
    plugin: File | None = None
    thicknesses: Thicknesses | None = None
    cut_depth: Metres | None = None
    harmonic_viscosity: Real = Field(default=0.0, ge=0, le=1e9)
    harmonic_diffusivity: Real = Field(default=0.0, ge=0, le=1e9)
    vertical_viscosity: Real = Field(default=0.0, ge=0, le=1e3)
    vertical_diffusivity: Real = Field(default=0.0, ge=0, le=1e3)
    upwinding: Real = Field(default=0.0, ge=0, le=1)
    backscatter: Real = Field(default=0.0, ge=0, le=10)
    divergence_factor: Real = Field(default=1.0, ge=0, le=1e3)
    vertical: Annotated[str, _one_of(VERTICAL_FORMS, "a vertical form")] = "standard"
    vertical_limiter: Annotated[bool, BeforeValidator(_truth)] = False
    stepping: Annotated[str, _one_of(STEPPINGS, "a time scheme")] = "exact"
    bottom_drag: Real = Field(default=0.0, ge=0, le=1)
    flow_aware: Annotated[str, _one_of(FLOW_AWARE_FORMS, "a form of FESOM's friction")] | None = None
    gamma1: Real = Field(default=0.1, ge=0, le=1e3)
    gamma2: Real = Field(default=0.285, ge=0, le=1e6)

    @field_validator("grid")
    @classmethod
    def _known_grid(cls, value: str) -> str:
        return choose(value, GRIDS, "a grid")

    @field_validator("momentum")
    @classmethod
    def _known_momentum(cls, value: str | None, info: Any) -> str | None:
        grid = info.data.get("grid")
        if value is None or grid is None:
            return value
        return choose(value, GRIDS[grid].momentum, f"a momentum scheme of {grid}")

    @field_validator("buoyancy_order")
    @classmethod
    def _known_order(cls, value: int, info: Any) -> int:
        grid = info.data.get("grid")
        if grid is not None and value not in GRIDS[grid].orders:
            raise ValueError(f"must be {' or '.join(map(str, GRIDS[grid].orders))} on {grid}")
        return value

    @property
    def variant(self) -> Variant:
        return Variant(self.grid, self.momentum or GRIDS[self.grid].momentum[0], self.buoyancy_order)

    @property
    def stepped(self) -> bool:
        """Whether growth is that of a model's own time step, and not of the equations."""
        return self.stepping != "exact"

    @property
    def corners(self) -> int:
        """3 on the triangular and hexagonal grids, 4 on the quadrilateral ones."""
        return GRIDS[self.grid].corners


class Eddies(Section):
    """FESOM's eddy schemes: that of Gent and McWilliams, and Redi's diffusion along surfaces of equal buoyancy.

    `gm`, `redi` and `redi_floor` are in m²/s, `depth_scale` in m and `least_speed` in m/s.
    """

    gm: Real = Field(default=0.0, ge=0, le=1e6)
    redi: Real = Field(default=0.0, ge=0, le=1e6)
    deep_share: Real = Field(default=1.0, ge=0, le=1)
    depth_scale: Metres = 500.0
    mode_number: Real = Field(default=3.0, gt=0, le=1e3)
    least_speed: Real = Field(default=0.1, ge=0, le=1e3)
    critical_slope: Annotated[Real, Field(gt=0, le=1e3)] | None = None
    slope_width: Real = Field(default=0.001, gt=0, le=1e3)
    redi_floor: Annotated[Real, Field(ge=0, le=1e6)] | None = None

    @property
    def active(self) -> bool:
        return bool(self.gm or self.redi)


class MeshSettings(Section):
    """A generated mesh, or with `file` one that is read."""

    spacing: Real = Field(default=12500.0, ge=1e-6, le=1e7)
    nx: Whole = Field(default=48, ge=2, le=2**31)
    ny: Whole = Field(default=48, ge=2, le=2**31)
    jitter: Real = Field(default=0.0, ge=0, le=0.45)
    file: File | None = None
    x_period: Metres | None = None
    y_period: Metres | None = None

    @property
    def keeps_file_scale(self) -> bool:
        """Whether the spacing is still to be taken from the mesh file."""
        return self.file is not None and "spacing" not in self.model_fields_set


class Run(Section):
    """Times are in seconds. eady chooses those that are left out."""

    seed: Whole = Field(default=0, ge=0, lt=2**63)
    duration: Seconds | None = None
    dt: Seconds | None = None
    output_interval: Seconds | None = None
