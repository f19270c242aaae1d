"""A case: its sections together, the water column that follows from them, and overrides."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import tomli_w
from pydantic import ValidationError, model_validator

from eady.ocean.layers import kept_layers
from eady.ocean.sphere import coriolis_at
from eady.runtime.errors import InputError, choose, simplify
from eady.runtime.formats import FORMAT_VERSION, eady_version
from eady.runtime.paths import storable

from .catalogue import CONTINUOUS
from .idle import DECISIVE, dormant_keys, idle_keys, replaced_keys
from .inputs import input_checksums
from .sections import LEAST_LATITUDE, MOST_RICHARDSON, Eddies, MeshSettings, Physics, Run, Scheme, Section
from .water.column import Column
from .water.profile import read_profile


class Case(Section):
    """One experiment. Get one from `load_case`, and vary it with `updated`."""

    physics: Physics = Physics()
    scheme: Scheme = Scheme()
    mesh: MeshSettings = MeshSettings()
    run: Run = Run()
    eddies: Eddies = Eddies()

    @model_validator(mode="after")
    def _mesh_suits_grid(self) -> Self:
        if self.mesh.file and self.mesh.jitter:
            raise ValueError("mesh.jitter distorts generated meshes only; remove it or mesh.file")
        if self.mesh.jitter and self.scheme.corners != 3:
            raise ValueError(f"mesh.jitter makes triangles, which {self.scheme.grid} cannot use; set it to 0")
        return self

    @model_validator(mode="after")
    def _step_is_complete(self) -> Self:
        if self.scheme.stepped and self.scheme.grid != CONTINUOUS:
            if self.run.dt is None:
                raise ValueError(f"scheme.stepping = {self.scheme.stepping} needs a time step; set run.dt, in s")
            if not self.physics.rigid_lid:
                raise ValueError(
                    f"scheme.stepping = {self.scheme.stepping} is the model's time step under a rigid lid; "
                    "set physics.gravity = inf or scheme.stepping = exact"
                )
        return self

    @model_validator(mode="after")
    def _fill_replaced_keys(self) -> Self:
        """Keys that a latitude, a profile or thicknesses replace get the values that follow from those."""
        if self.physics.latitude is not None:
            self._derive("physics", coriolis=coriolis_at(self.physics.latitude))
        if self.scheme.thicknesses:
            thickness = self._thickness()
            self._derive("scheme", layers=len(thickness))
            self._derive("physics", depth=float(thickness.sum()))
        if self.physics.profile:
            self._derive_from_column()
        return self

    def _derive_from_column(self) -> None:
        column = self.column
        if column.profile.latitude is not None and not self._sets_rotation:
            if abs(column.profile.latitude) < LEAST_LATITUDE:
                raise ValueError("physics.profile lies on the equator, where f = 0; set physics.latitude")
            self._derive("physics", coriolis=coriolis_at(column.profile.latitude))
        squared_shear = (column.shear_vectors**2).sum(axis=1)
        richardson = 1 / max(column.mean(squared_shear / column.stratification), 1 / MOST_RICHARDSON)
        self._derive("physics", richardson=richardson, buoyancy_frequency=column.mean(column.stratification**0.5))

    @property
    def _sets_rotation(self) -> bool:
        return "coriolis" in self.physics.model_fields_set or self.physics.latitude is not None

    def _derive(self, name: str, **values: float) -> None:
        section = getattr(self, name)
        vars(self)[name] = section.model_construct(set(section.model_fields_set), **dict(section) | values)

    def _thickness(self) -> np.ndarray:
        """h, bottom first."""
        scheme = self.scheme
        if scheme.thicknesses is None:
            return np.full(scheme.layers, self.thickness)
        kept = kept_layers(scheme.thicknesses, scheme.cut_depth or math.inf)
        if len(kept) < 2:
            raise ValueError(f"scheme.cut_depth = {scheme.cut_depth:g} m leaves fewer than two layers; raise it")
        return kept[::-1].copy()

    @cached_property
    def column(self) -> Column:
        """Each layer's thickness, flow, shear and stratification."""
        physics = self.physics
        thickness = self._thickness()
        if physics.profile is None:
            stratification = physics.buoyancy_frequency**2
            return Column.eady(physics.shear, stratification, physics.depth, thickness, physics.flow_shift)
        profile = read_profile(physics.profile, physics.coriolis, physics.veering)
        if profile.latitude is not None and self._sets_rotation:
            own = coriolis_at(profile.latitude)
            if abs(physics.coriolis - own) > 0.1 * abs(own):
                key = "physics.coriolis" if physics.latitude is None else "physics.latitude"
                note = (
                    f"{key} sets f = {physics.coriolis:.3g} 1/s, but the profile's latitude of {profile.latitude:g}° "
                    f"gives {own:.3g} 1/s. To use that, set {key}=none."
                )
                profile = replace(profile, notes=(*profile.notes, note))
        profile = replace(profile, velocity=physics.flow_scale * profile.velocity)
        return Column.of(profile, thickness, physics.flow_shift, physics.stratification_floor)

    @property
    def thickness(self) -> float:
        """The layers' mean thickness, in m."""
        return self.physics.depth / self.scheme.layers

    @property
    def heights(self) -> np.ndarray:
        """z at mid-layer, bottom first, in m."""
        return self.column.heights.copy()

    @property
    def flow(self) -> np.ndarray:
        """U along `physics.direction`, at mid-layer, in m/s."""
        return self.column.flow.copy()

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic's copy, which would otherwise keep the column of another background."""
        copy = super().model_copy(update=update, deep=deep)
        backgrounds = [(c.physics, c.scheme.layers, c.scheme.thicknesses, c.scheme.cut_depth) for c in (self, copy)]
        if backgrounds[0] != backgrounds[1]:
            vars(copy).pop("column", None)
        return copy

    def updated(self, settings: Mapping[str, object]) -> "Case":
        """A copy with some `section.key` values replaced. `None` restores a key's default."""
        return build(flatten(self.model_dump(exclude_unset=True)), settings)

    def settings(self) -> dict[str, Any]:
        """Every key that has a value, as `section.key`, with the defaults filled in."""
        values = flatten(self.model_dump()) | {"scheme.momentum": self.scheme.variant.momentum}
        if self.mesh.keeps_file_scale:
            del values["mesh.spacing"]
        replaced = replaced_keys(values)
        return {key: value for key, value in values.items() if value is not None and key not in replaced}

    def to_toml(self) -> str:
        """A case file that reproduces this case."""
        return tomli_w.dumps(nest(self.settings()))

    def attributes(self, content: str) -> dict[str, Any]:
        """The global attributes of a file that holds `content` computed for this case.

        They hold no date, host or command line, so that equal results are equal files.
        """
        return {
            "Conventions": "CF-1.11",
            "title": f"eady {content}",
            "history": f"eady {eady_version()} computed this from the attribute `case`",
            "eady_content": content,
            "eady_version": eady_version(),
            "format_version": FORMAT_VERSION,
            "case": storable(self.to_toml()),
            "growth_unit": self.physics.growth_unit,
        } | input_checksums(self.scheme.plugin, self.column.profile if self.physics.profile else None, self.mesh.file)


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


DEFAULTS = flatten(Case().model_dump())
KEYS = tuple(DEFAULTS)


def with_defaults(stored: Mapping[str, Any]) -> dict[str, Any]:
    """A file's settings as `Case.settings` would give them today. A key that is newer than the file has its default."""
    absent = {*replaced_keys(stored), "mesh.spacing"}
    defaults = {key: value for key, value in DEFAULTS.items() if value is not None and key not in absent}
    return defaults | {key: tuple(value) if isinstance(value, list) else value for key, value in stored.items()}


def nest(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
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


def build(settings: Mapping[str, Any], overrides: Mapping[str, object] | None = None) -> Case:
    """Check `section.key` values, with `overrides` on top, and make a case of them.

    A key that an override replaces or makes useless is dropped, such as the old grid's momentum scheme. Any other key
    without an effect is refused.
    """
    new = {canonical_key(key): None if is_none(value) else value for key, value in (overrides or {}).items()}
    values = {key: value for key, value in {**settings, **new}.items() if value is not None}
    old_grid = str(settings.get("scheme.grid", DEFAULTS["scheme.grid"]))
    another_grid = simplify(str(new.get("scheme.grid", old_grid))) != simplify(old_grid)
    outdated = ["scheme.momentum"] * another_grid + ["physics.latitude"] * (new.get("physics.coriolis") is not None)
    for key in {*replaced_keys(new), *outdated} - new.keys():
        values.pop(key, None)
    for key, why in replaced_keys(values).items():
        if key in values:
            raise InputError(f"{key} would have no effect: {why}")

    case = _validated(values)
    checked = case.settings()
    changed = {key for key, value in checked.items() if value != DEFAULTS[key]}
    idle = idle_keys(checked)
    dropped = changed & (idle.keys() - new.keys()) if new.keys() & DECISIVE else set()
    mistakes = idle | {key: why for key, why in dormant_keys(checked).items() if key in new and key not in idle}
    for key in sorted(changed & (mistakes.keys() - dropped)):
        raise InputError(f"{key} would have no effect: {mistakes[key]}")
    return _validated({key: values[key] for key in values.keys() - dropped}) if dropped else case


def is_none(value: object) -> bool:
    """Whether a value is the word `none`, which removes a key."""
    return isinstance(value, str) and value.strip().lower() == "none"


def _validated(settings: Mapping[str, Any]) -> Case:
    try:
        return Case.model_validate(nest(settings))
    except ValidationError as error:
        raise InputError("\n".join(dict.fromkeys(map(_explain, error.errors()[:5])))) from None


def _explain(error: Any) -> str:
    reason = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return f"{'.'.join(error['loc'][:2])} = {error['input']!r:.200}: {reason}" if error["loc"] else reason
