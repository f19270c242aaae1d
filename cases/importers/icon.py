"""ICON-O: the NAMELIST_… file of a run, or the script that writes it."""

import re
from dataclasses import dataclass, replace

from eady.runtime.errors import InputError

from ..schema import Case
from .durations import iso, read_iso
from .entries import Entry
from .lattice import AREA, DUAL
from .settings import Known, Settings
from .steps import divides_day
from .tables import Edits, Model, Omission, Option, Wish

# For each value of a `…_scaling`, S = factor × a^power.
SCALINGS = {
    1: (1, 0),
    2: (AREA**0.5, 1),
    3: (AREA, 2),
    4: (AREA**1.5, 3),
    7: (DUAL**3, 3),
    8: (1, 3),
    9: (DUAL**1.5, 1.5),
    10: (AREA**2, 4),
}
ORDER = "VelocityDiffusion_order"
VORTICITY = "BiharmonicVort_weight"
DIVERGENCE = "BiharmonicDiv_weight"
FRICTION = ("scheme.viscosity", "scheme.harmonic_viscosity", "scheme.divergence_factor")
_GROUP = "ocean_horizontal_diffusion_nml"
_PP = 1  # vert_mix_type of Pacanowski and Philander's scheme
_TKE = (2, 4)  # those of the TKE scheme


@dataclass(frozen=True)
class Coefficient:
    """background + reference × S, by the names of its three settings. A scaling of 0 switches it off."""

    scaling: str
    reference: str
    background: str

    def _size(self, s: Settings) -> float:
        factor, power = SCALINGS[s.option(self.scaling, SCALINGS)]
        return factor * s.spacing**power

    def read(self, s: Settings) -> float:
        if s.number(self.scaling) == 0:
            return 0.0
        reference = s.number(self.reference)
        return s.number(self.background) + (reference and reference * self._size(s))

    def scale(self, s: Settings) -> float:
        """A number proportional to the coefficient as the spacing changes. For a coefficient of 0 it is S."""
        return self.read(s) or (self._size(s) if s.number(self.scaling) in SCALINGS else 1.0)

    def write(self, s: Settings, wish: Wish, value: float) -> Edits:
        """The settings that give `value`. The scaling is kept, and so is the background unless it exceeds `value`."""
        scaled = s.number(self.scaling) in SCALINGS
        background = s.number(self.background)
        background = background if background <= value * (1 + 1e-6) else 0.0
        rest = value - background if value - background > 1e-6 * value else 0.0
        return {
            self.scaling: int(s.number(self.scaling)) if scaled else 1,
            self.reference: wish.rounded(s, self.reference, rest / self._size(s) if scaled else rest),
            self.background: background,
        }


HARMONIC, BIHARMONIC = (
    Coefficient(f"{kind}Viscosity_scaling", f"{kind}Viscosity_reference", f"{kind}Viscosity_background")
    for kind in ("Harmonic", "Biharmonic")
)
TEMPERATURE, SALINITY = (
    Coefficient("TracerHorizontalDiffusion_scaling", f"{name}_Reference", f"{name}_Background")
    for name in ("Temperature_HorizontalDiffusion", "Salinity_HorizontalDiffusion")
)


def _grid(s: Settings) -> str:
    if s.matching("k_veloc_h") and not any(s.matching(each.reference) for each in (HARMONIC, BIHARMONIC)):
        raise InputError(
            "This version of ICON-O is too old: its friction is k_veloc_h, and eady reads those that have "
            "BiharmonicViscosity_reference. The nearest case is `icon-r2b9`, which `eady cases icon-r2b9` prints."
        )
    remedy = "eady has only the scheme of production runs, with l_edge_based = .false. and fct_high_order_flux = 5."
    if s.flag("l_edge_based"):
        raise s.refusal("l_edge_based", remedy)
    if s.number("fct_high_order_flux") != 5:
        raise s.refusal("fct_high_order_flux", remedy)
    return "tri-c"


def _has_friction(s: Settings, order: int) -> bool:
    return s.option(ORDER, (0, 1, 2, 21)) in (order, 21)


def _viscosity(s: Settings) -> float:
    value = BIHARMONIC.read(s) if _has_friction(s, 2) else 0.0
    return value and value * s.positive(VORTICITY) / s.spacing**3


def _has_salinity(s: Settings) -> bool:
    return s.number("no_tracer") > 1


def _diffusivity(s: Settings) -> float:
    """GM and Redi take the place of horizontal diffusion."""
    if s.number("GMRedi_configuration"):
        return 0.0
    salinity = SALINITY.read(s) if _has_salinity(s) else None
    s.used.clear()
    temperature = TEMPERATURE.read(s)
    if salinity not in (None, temperature):
        differs = SALINITY.reference if s.number(SALINITY.reference) != s.number(TEMPERATURE.reference) else None
        s.leave_out("salinity's own diffusivity; the case has temperature's", differs or SALINITY.background)
    return temperature


def _background(s: Settings, name: str, floor: str) -> float:
    """TKE overwrites the background, and has only a floor, which is off by default."""
    if s.number("vert_mix_type") not in _TKE:
        return s.number(name)
    return s.number(floor) if s.flag("use_Kappa_min") else 0.0


def _vertical_diffusivity(s: Settings) -> float:
    if s.has("l_with_vert_tracer_diffusion") and not s.flag("l_with_vert_tracer_diffusion"):
        return 0.0
    if s.number("vert_mix_type") not in _TKE and _has_salinity(s):
        temperature = s.number("Temperature_VerticalDiffusion_background")
        what = "salinity's own diffusivity; the case has temperature's"
        Omission(what, "Salinity_VerticalDiffusion_background", (temperature,)).record(s)
    s.used.clear()
    return _background(s, "Temperature_VerticalDiffusion_background", "KappaH_min")


def _drag(s: Settings) -> float:
    return s.number("bottom_drag_coeff") if s.option("i_bc_veloc_bot", (0, 1, 2)) else 0.0


def _thicknesses(s: Settings) -> list[float] | None:
    if not s.has("dzlev_m"):
        return None
    values = s.values("dzlev_m")
    count = int(s.positive("n_zlev")) if s.has("n_zlev") else len(values) - values.count(-1)  # ICON pads with −1.
    sizes = [float(value) for value in values[:count] if isinstance(value, int | float) and value > 0]
    if len(sizes) != count:
        raise s.refusal("dzlev_m", f"must give {count} thicknesses above 0, but gives {len(sizes)}.")
    return sizes


def _is_set(s: Settings, name: str) -> bool:
    """The step has two settings. A blank modelTimeStep or a dtime of 0 is not set."""
    return s.has(name) and not re.fullmatch(r"""['" ]*|[+0.]+""", s.find(name)[-1].text)


def _step(s: Settings) -> float:
    if _is_set(s, "dtime") and not _is_set(s, "modelTimeStep"):
        return s.positive("dtime")
    return read_iso(s, "modelTimeStep")


def _write_step(s: Settings, wish: Wish) -> Edits:
    """Where both settings are in use, they must agree."""
    edits: Edits = {"dtime": wish["run.dt"]} if _is_set(s, "dtime") else {}
    return edits if edits and not _is_set(s, "modelTimeStep") else {"modelTimeStep": iso(wish["run.dt"])} | edits


def _place(s: Settings, entry: Entry) -> Entry:
    """ICON writes NAMELIST_…_output, and never reads it."""
    return replace(entry, file=re.sub(r"(?i)_output$", "", entry.file))


def _warn(s: Settings, case: Case) -> None:
    if s.number("vert_mix_type") not in (_PP, *_TKE):
        s.warn(f"ICON stops on {s.cite('vert_mix_type')}. Constant mixing is 1, with PPscheme_type = 0.")
    if case.run.dt and not divides_day(case.run.dt):
        s.warn(f"A time step of {case.run.dt:g} s does not divide the day, so ICON may write no restart file.")
    if _is_set(s, "dtime") and s.number("dtime") != _step(s):
        s.warn(f"ICON stops on {s.cite('dtime')} with {s.cite('modelTimeStep')}: they must agree.")


def _write_friction(s: Settings, wish: Wish) -> Edits:
    biharmonic, harmonic, factor = (wish[key] for key in FRICTION)
    weight = s.positive(VORTICITY)
    order = 21 if biharmonic and harmonic else 2 if biharmonic else 1
    edits: Edits = {ORDER: order, DIVERGENCE: wish.rounded(s, DIVERGENCE, factor * weight)}
    if biharmonic:
        edits |= BIHARMONIC.write(s, wish, biharmonic * s.spacing**3 / weight)
    if order != 2:
        edits |= HARMONIC.write(s, wish, harmonic)
    return edits


def _write_diffusion(s: Settings, wish: Wish) -> Edits:
    edits = TEMPERATURE.write(s, wish, wish["scheme.harmonic_diffusivity"])
    return edits | {
        SALINITY.reference: edits[TEMPERATURE.reference],
        SALINITY.background: edits[TEMPERATURE.background],
    }


def _options(s: Settings, case: Case) -> list[Option]:
    factor = case.scheme.divergence_factor
    return [
        (f"{words} the friction on divergence", {"scheme.divergence_factor": factor * times})
        for words, times in {"twice": 2, "four times": 4, "half": 0.5}.items()
        if case.scheme.viscosity
    ]


ICON = Model(
    name="ICON-O",
    files=r"NAMELIST_.*",
    marks=r"dzlev_m|n_zlev|velocitydiffusion_order|(bi)?harmonicviscosity_\w+|l_edge_based|fct_high_order_flux",
    levels="",
    levels_hint="a namelist with dzlev_m",
    version=lambda s, case: "current",
    known={
        ORDER: Known("1", _GROUP),
        **{name: Known("1", _GROUP) for name in (HARMONIC.scaling, BIHARMONIC.scaling, TEMPERATURE.scaling)},
        **{each.background: Known("0", _GROUP) for each in (HARMONIC, BIHARMONIC, TEMPERATURE, SALINITY)},
        **{each.reference: Known("0", _GROUP) for each in (HARMONIC, BIHARMONIC)},
        **{each.reference: Known("1000", _GROUP) for each in (TEMPERATURE, SALINITY)},
        **dict.fromkeys((VORTICITY, DIVERGENCE), Known("1", _GROUP)),
        "modelTimeStep": Known(None, "run_nml"),
        "dtime": Known(),
        "l_edge_based": Known(".true."),
        "fct_high_order_flux": Known("2"),
        "velocity_VerticalDiffusion_background": Known("1.0e-3"),
        "Temperature_VerticalDiffusion_background": Known("1.5e-5"),
        "Salinity_VerticalDiffusion_background": Known("1.5e-5"),
        "vert_mix_type": Known("1"),
        "PPscheme_type": Known("4"),
        "use_Kappa_min": Known(".false."),
        "KappaM_min": Known("1.0e-4"),
        "KappaH_min": Known("1.0e-5"),
        "GMRedi_configuration": Known("0"),
        "no_tracer": Known("2"),
        "i_bc_veloc_bot": Known("1"),
        "bottom_drag_coeff": Known("2.5e-3"),
    },
    read={
        "scheme.grid": _grid,
        "scheme.momentum": "icon",
        "scheme.buoyancy_order": 2,
        "scheme.viscosity": _viscosity,
        "scheme.divergence_factor": lambda s: s.number(DIVERGENCE) / s.positive(VORTICITY),
        "scheme.harmonic_viscosity": lambda s: HARMONIC.read(s) if _has_friction(s, 1) else 0.0,
        "scheme.harmonic_diffusivity": _diffusivity,
        "scheme.vertical_viscosity": lambda s: _background(s, "velocity_VerticalDiffusion_background", "KappaM_min"),
        "scheme.vertical_diffusivity": _vertical_diffusivity,
        "scheme.bottom_drag": _drag,
        "scheme.vertical": "icon",
        "scheme.vertical_limiter": True,
        "scheme.stepping": "icon",
        "scheme.thicknesses": _thicknesses,
        "run.dt": _step,
    },
    scales={
        "scheme.viscosity": lambda s: BIHARMONIC.scale(s) / s.spacing**3,
        "scheme.harmonic_viscosity": HARMONIC.scale,
        "scheme.harmonic_diffusivity": TEMPERATURE.scale,
    },
    write={
        FRICTION: _write_friction,
        ("scheme.harmonic_diffusivity",): _write_diffusion,
        ("run.dt",): _write_step,
    },
    omissions=[
        Omission("the GM eddy scheme or Redi diffusion", "GMRedi_configuration", (0,)),
        Omission("vertical mixing beyond the background", "vert_mix_type", (0, _PP)),
        Omission(
            "vertical mixing beyond the background", "PPscheme_type", (0,), lambda s: s.number("vert_mix_type") == _PP
        ),
        *(Omission("3-D relaxation", f"type_3dimRelax_{name}", (0,)) for name in ("Temp", "Salt")),
        Omission("Leith friction", "LeithClosure_order", (0,)),
        Omission("anticipated vorticity", "l_anticipated_vorticity"),
        Omission("another form of the Laplacian", "laplacian_form", (1,), lambda s: s.number(ORDER) != 0),
        *(
            Omission("a weight in harmonic friction", f"Harmonic{part}_weight", (1,), lambda s: _has_friction(s, 1))
            for part in ("Vort", "Div")
        ),
        Omission("another horizontal tracer scheme", "flux_calculation_horz", (5,)),
        *(
            Omission("another horizontal tracer scheme", name)
            for name in ("l_lax_friedrichs", "l_gradient_reconstruction")
        ),
        Omission("another horizontal tracer scheme", "tracer_HorizontalAdvection_type", (1,)),
        Omission("another vertical tracer scheme", "flux_calculation_vert", (7,)),
        *(
            Omission("another momentum advection", name, (200,))
            for name in ("NonlinearCoriolis_type", "KineticEnergy_type")
        ),
        Omission("another momentum advection", "HorizonatlVelocity_VerticalAdvection_form", (1,)),
        Omission("the inverse of the mass matrix", "mass_matrix_inversion_type", (0,)),
        *(
            Omission("another weight in the time step", name, (usual,))
            for name, usual in {"ab_const": 0.1, "ab_beta": 0.6, "ab_gam": 0.6}.items()
        ),
        *(
            Omission("the removal of a term; the case has it", f"l_with_{way}_tracer_advection", (True,))
            for way in ("horz", "vert")
        ),
    ],
    options=_options,
    warn=_warn,
    place=_place,
)
