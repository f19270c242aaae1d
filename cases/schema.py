"""The keys of a case, with their defaults and limits, and the background state that follows from them."""

import math
import os
import re
from collections.abc import Mapping
from importlib.metadata import version
from typing import Annotated, Any, Self

import numpy as np
import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator, model_validator

from .catalogue import GRIDS, Variant
from .errors import InputError, choose, simplify

FORMAT_VERSION = 1


def _number(value: Any) -> Any:
    """Accept numbers as people write them: quoted, with a Fortran exponent, or with a typographic minus."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-").replace("–", "-")
        if re.fullmatch(r"[-+]?[\d.,]*\d,\d[\d.,]*([eEdD][-+]?\d+)?", text):
            raise ValueError("a comma may mark decimals or thousands; write a decimal point and no separators")
        try:
            value = int(text) if text.isdecimal() else float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", text))
        except ValueError:
            raise ValueError("must be a number, without units") from None
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise ValueError("must be a number")
    if value != value:
        raise ValueError("must be a number, not NaN")
    return value


Real = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
File = Annotated[str, BeforeValidator(lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value)]
Seconds = Annotated[Real, Field(gt=0, le=1e18)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Physics(_Section):
    """The background state, in SI units and degrees."""

    richardson: Real = Field(default=100.0, ge=1e-3, le=1e12)
    coriolis: Real = Field(default=-1e-4, ge=-100, le=100)
    buoyancy_frequency: Real = Field(default=1e-3, ge=1e-7, le=100)
    depth: Real = Field(default=4000.0, ge=1e-3, le=1e6)
    flow_angle: Real = Field(default=0.0, ge=-720, le=720)
    flow_shift: Real = Field(default=0.0, ge=-100, le=100)
    gravity: Real = math.inf

    @field_validator("coriolis")
    @classmethod
    def _rotates(cls, value: float) -> float:
        if abs(value) < 1e-9:
            raise ValueError("thermal wind needs rotation; give at least 1e-9 of either sign")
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


class Scheme(_Section):
    """The discretization. `viscosity` and `diffusivity` are speeds V; the coefficient is V·spacing³."""

    grid: str = "tri-b"
    momentum: str | None = None
    buoyancy_order: Whole = 2
    viscosity: Real = Field(default=0.0, ge=0, le=1e3)
    diffusivity: Real = Field(default=0.0, ge=0, le=1e3)
    layers: Whole = Field(default=16, ge=2, le=512)
    plugin: File | None = None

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
    def corners(self) -> int:
        """3 on the triangular and hexagonal grids, 4 on the quadrilateral ones."""
        return GRIDS[self.grid].corners


class MeshSettings(_Section):
    """A generated mesh, or with `file` one that is read."""

    spacing: Real = Field(default=12500.0, ge=1e-6, le=1e7)
    nx: Whole = Field(default=48, ge=2, le=2**31)
    ny: Whole = Field(default=48, ge=2, le=2**31)
    jitter: Real = Field(default=0.0, ge=0, le=0.45)
    file: File | None = None

    @property
    def keeps_file_scale(self) -> bool:
        """Whether the spacing is still to be taken from the mesh file."""
        return self.file is not None and "spacing" not in self.model_fields_set


class Run(_Section):
    """Times are in seconds. The model chooses those that are left out."""

    seed: Whole = Field(default=0, ge=0, lt=2**63)
    duration: Seconds | None = None
    dt: Seconds | None = None
    output_interval: Seconds | None = None


class Case(_Section):
    """One experiment. Get one from `load_case`, and vary it with `updated`."""

    physics: Physics = Physics()
    scheme: Scheme = Scheme()
    mesh: MeshSettings = MeshSettings()
    run: Run = Run()

    @model_validator(mode="after")
    def _mesh_suits_grid(self) -> Self:
        if self.mesh.file and self.mesh.jitter:
            raise ValueError("mesh.jitter distorts generated meshes only; remove it or mesh.file")
        if self.mesh.jitter and self.scheme.corners != 3:
            raise ValueError(f"mesh.jitter makes triangles, which {self.scheme.grid} cannot use; set it to 0")
        return self

    @property
    def thickness(self) -> float:
        """Δz, in m."""
        return self.physics.depth / self.scheme.layers

    @property
    def heights(self) -> np.ndarray:
        """z at mid-layer, bottom first, in m."""
        return (np.arange(self.scheme.layers) + 0.5) * self.thickness - self.physics.depth

    @property
    def flow(self) -> np.ndarray:
        """U(z) = −(M²/f) (z + H (1/2 + β)) along `physics.direction`, at mid-layer, in m/s."""
        return self.physics.shear * (self.heights + self.physics.depth * (0.5 + self.physics.flow_shift))

    def updated(self, settings: Mapping[str, object]) -> "Case":
        """A copy with some `section.key` values replaced. `None` restores a key's default."""
        return build(merged(flatten(self.model_dump(exclude_unset=True)), settings))

    def settings(self) -> dict[str, Any]:
        """Every key that has a value, as `section.key`, with the defaults filled in."""
        values = flatten(self.model_dump()) | {"scheme.momentum": self.scheme.variant.momentum}
        if self.mesh.keeps_file_scale:
            del values["mesh.spacing"]
        return {key: value for key, value in values.items() if value is not None}

    def to_toml(self) -> str:
        """A case file that reproduces this case."""
        return tomli_w.dumps(_nest(self.settings()))

    def attributes(self, content: str) -> dict[str, Any]:
        """The global attributes of a file that holds `content` computed for this case."""
        return {
            "Conventions": "CF-1.11",
            "title": f"eady {content}",
            "eady_content": content,
            "eady_version": version("eady"),
            "format_version": FORMAT_VERSION,
            "case": self.to_toml(),
            "growth_unit": self.physics.growth_unit,
        }


def flatten(sections: Mapping[str, Any]) -> dict[str, Any]:
    """Tables of keys as one table of `section.key`."""
    flat = {}
    for section, keys in sections.items():
        if isinstance(keys, Mapping):
            if not keys:
                choose(section, Case.model_fields, "a section")
            flat.update({f"{section}.{key}": value for key, value in keys.items()})
        else:
            flat[section] = keys
    return flat


KEYS = tuple(flatten(Case().model_dump()))


def _nest(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    sections: dict[str, dict[str, Any]] = {}
    for name, value in settings.items():
        section, key = name.split(".")
        sections.setdefault(section, {})[key] = value
    return sections


def canonical_key(name: str) -> str:
    """The proper spelling of a `section.key`."""
    try:
        return choose(name, KEYS, "a key")
    except InputError as error:
        leaf = simplify(name.rpartition(".")[2])
        misplaced = [key for key in KEYS if simplify(key.partition(".")[2]) == leaf]
        if misplaced:
            raise InputError(f"{name!r} is not a key. Did you mean {misplaced[0]!r}?") from None
        message = str(error)
        raise InputError(message.partition(" Choose")[0] if "Did you mean" in message else message) from None


def merged(settings: Mapping[str, Any], overrides: Mapping[str, object]) -> dict[str, Any]:
    """`settings` with `overrides` on top. A new grid drops a momentum scheme that belonged to the old one."""
    new = {canonical_key(key): value for key, value in overrides.items()}
    result = {**settings, **new}
    old_grid = str(settings.get("scheme.grid", Scheme().grid))
    if "scheme.momentum" not in new and simplify(str(new.get("scheme.grid", old_grid))) != simplify(old_grid):
        result.pop("scheme.momentum", None)
    return {key: value for key, value in result.items() if value is not None}


def build(settings: Mapping[str, Any]) -> Case:
    """Check `section.key` values and make a case of them."""
    try:
        return Case.model_validate(_nest(settings))
    except ValidationError as error:
        raise InputError("\n".join(map(_explain, error.errors()))) from None


def _explain(error: Any) -> str:
    reason = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return f"{'.'.join(error['loc'][:2])} = {error['input']!r}: {reason}" if error["loc"] else reason
