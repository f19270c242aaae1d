"""MPAS's friction, diffusion and drag."""

from collections.abc import Callable
from dataclasses import dataclass

from ..lattice import WIDTH
from ..settings import Settings
from ..tables import Edits, Wish

FINEST = "finest_spacing"  # No namelist has it: the user or the mesh gives it.


@dataclass(frozen=True)
class Mixing:
    """A horizontal coefficient with its switch. It is harmonic for `power` 1, and biharmonic for 3.

    `disabled_by` is a second switch, which removes the term whatever the first says.
    """

    switch: str
    name: str
    power: int
    scale: Callable[[Settings], float] = lambda s: 1.0
    disabled_by: str | None = None

    def factor(self, s: Settings) -> float:
        """The ratio of the case's key to the model's setting."""
        return self.scale(s) if self.power == 1 else (self.scale(s) / s.spacing) ** 3

    def __call__(self, s: Settings) -> float:
        if self.disabled_by and is_on(s, self.disabled_by):
            return 0.0
        return s.number(self.name) * self.factor(s) if s.flag(self.switch) else 0.0

    def writer(self, key: str) -> Callable[[Settings, Wish], Edits]:
        def write(s: Settings, wish: Wish) -> Edits:
            if not wish[key]:
                return {self.switch: False}
            return {self.switch: True, self.name: wish.rounded(s, self.name, wish[key] / self.factor(s))}

        return write


def _scale(s: Settings) -> float:
    """The mesh's local width over the one at which the coefficients are given."""
    if not s.flag("config_hmix_scaleWithMesh"):
        return 1.0
    if s.flag("config_hmix_use_ref_cell_width"):
        return WIDTH * s.spacing / s.positive("config_hmix_ref_cell_width")
    if s.has(FINEST):
        return s.spacing / s.positive(FINEST)
    s.assume("mesh.spacing is the mesh's finest spacing, by which MPAS scales mixing. If not, give --finest-spacing.")
    return 1.0


def background(s: Settings, name: str, constant: str, of: str) -> float:
    """CVMix's background, and the constant mixing of older versions."""
    if is_on(s, f"config_disable_{of}_vmix"):
        return 0.0
    value = s.number(f"config_vert_{constant}") if is_on(s, f"config_use_const_{constant}") else 0.0
    switched_off = s.has("config_use_cvmix_background") and not s.flag("config_use_cvmix_background")
    if s.has("config_cvmix_background_scheme"):
        switched_off |= s.word("config_cvmix_background_scheme").lower() == "none"
    return value + (s.number(name) if s.flag("config_use_cvmix") and not switched_off else 0.0)


def is_on(s: Settings, name: str) -> bool:
    """Whether a switch that is off by default is on. Only then is it cited."""
    if s.has(name) and not s.flag(name):
        s.used.pop()
        return False
    return s.has(name)


def drag(s: Settings) -> float:
    """The settings were renamed twice. Implicit drag is a part of the vertical friction, and is disabled with it."""
    implicit = "config_implicit_constant_bottom_drag_coeff"
    explicit = "config_explicit_bottom_drag_coeff"
    if s.has("config_use_implicit_bottom_drag") or s.has("config_use_explicit_bottom_drag"):
        ways = {way for way in ("implicit", "explicit") if s.flag(f"config_use_{way}_bottom_drag")}
        implicit = "config_implicit_bottom_drag_coeff"
    elif s.has("config_bottom_drag_coeff"):
        ways = {"implicit"}
        implicit = "config_bottom_drag_coeff"
    else:
        ways = {s.choice("config_bottom_drag_mode", ("implicit", "explicit"))}
    total = 0.0
    if "implicit" in ways and not is_on(s, "config_disable_vel_vmix"):
        if drag_type(s).startswith("constant"):
            total += s.number(implicit)
        else:
            s.leave_out("bottom drag that varies from place to place", "config_implicit_bottom_drag_type")
    if "explicit" in ways and not is_on(s, "config_disable_vel_explicit_bottom_drag"):
        total += s.number(explicit)
    return total


def drag_type(s: Settings) -> str:
    name = "config_implicit_bottom_drag_type"
    return s.word(name).lower() if s.has(name) else "constant"


NO_FRICTION = "config_disable_vel_hmix"
NO_DIFFUSION = "config_disable_tr_hmix"
HORIZONTAL = {
    "scheme.viscosity": Mixing("config_use_mom_del4", "config_mom_del4", 3, _scale, NO_FRICTION),
    "scheme.diffusivity": Mixing("config_use_tracer_del4", "config_tracer_del4", 3, _scale, NO_DIFFUSION),
    "scheme.harmonic_viscosity": Mixing("config_use_mom_del2", "config_mom_del2", 1, _scale, NO_FRICTION),
    "scheme.harmonic_diffusivity": Mixing("config_use_tracer_del2", "config_tracer_del2", 1, _scale, NO_DIFFUSION),
}
