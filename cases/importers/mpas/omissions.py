"""What MPAS-Ocean can switch on, and a case lacks."""

from ..settings import Settings
from ..tables import Omission
from .mixing import NO_FRICTION, drag_type, is_on

_TERMS = "thick_all_tend thick_hadv thick_vadv vel_all_tend vel_coriolis vel_hadv vel_pgrad vel_vadv tr_all_tend tr_adv"


def _is_split(s: Settings) -> bool:
    return s.word("config_time_integrator").lower().startswith(("split", "semi"))


OMISSIONS = [
    *(Omission("the GM eddy scheme", f"config_use_{name}") for name in ("GM", "standardGM")),
    Omission("Redi diffusion", "config_use_Redi"),
    Omission("Redi diffusion", "config_Redi_kappa", (0,), needs="config_use_standardGM"),
    Omission("the submesoscale scheme", "config_submesoscale_enable"),
    Omission("Leith friction", "config_use_Leith_del2", needs=lambda s: not is_on(s, NO_FRICTION)),
    Omission("biharmonic Leith friction", "config_use_Leith_del4", needs=lambda s: not is_on(s, NO_FRICTION)),
    Omission("anticipated potential vorticity", "config_apvm_scale_factor", (0,)),
    *(Omission("friction in tensor form", f"config_use_mom_del{order}_tensor") for order in (2, 4)),
    Omission("Rayleigh friction", "config_Rayleigh_friction"),
    Omission(
        "Rayleigh friction", "config_Rayleigh_bottom_friction", needs=lambda s: not s.has("config_bottom_drag_mode")
    ),
    Omission(
        "Rayleigh friction",
        "config_implicit_bottom_drag_type",
        ("constant",),
        needs=lambda s: "rayleigh" in drag_type(s),
    ),
    *(
        Omission("vertical mixing beyond the background", f"config_use_cvmix_{name}", needs="config_use_cvmix")
        for name in ("kpp", "shear", "tidal_mixing", "double_diffusion")
    ),
    *(
        Omission("vertical mixing beyond the background", f"config_use_{name}")
        for name in ("gotm", "rich_visc", "rich_diff", "tanh_visc", "tanh_diff")
    ),
    Omission(
        "a background mixing that varies",
        "config_cvmix_background_scheme",
        ("constant", "none"),
        needs="config_use_cvmix",
    ),
    *(
        Omission("bottom drag that varies from place to place", f"config_use_implicit_bottom_drag_{name}")
        for name in ("variable", "variable_mannings")
    ),
    Omission(
        "wave drag",
        "config_use_topographic_wave_drag",
        needs=lambda s: not is_on(s, "config_disable_vel_topographic_wave_drag"),
    ),
    Omission("top drag", "config_use_implicit_top_drag"),
    Omission("top drag under ice shelves", "config_land_ice_flux_mode", ("off", "pressure_only")),
    Omission("3-D relaxation", "config_use_activeTracers_interior_restoring"),
    Omission("upwinding of thickness", "config_thickness_flux_type", ("centered", "constant")),
    Omission("upwinding in shallow water", "config_use_spatially_variable_upwind"),
    Omission("another vertical tracer scheme", "config_vert_tracer_adv", ("stencil",)),
    Omission("another vertical tracer scheme", "config_vert_tracer_adv_order", (3, 4)),
    Omission("another vertical tracer scheme", "config_vert_tracer_adv_flux_order", (3, 4)),
    Omission("vertical remapping", "config_vert_advection_method", ("flux-form",)),
    Omission(
        "layers that move with the flow",
        "config_vert_coord_movement",
        ("uniform_stretching", "fixed", "user_specified", "tapered"),
    ),
    Omission("layers that move with the flow", "config_use_freq_filtered_thickness"),
    *(
        Omission("other iterations in the split step", f"config_n_{name}", (usual,), needs=_is_split)
        for name, usual in {"ts_iter": 2, "bcl_iter_beg": 1, "bcl_iter_end": 2}.items()
    ),
    *(Omission("the removal of a term; the case has it", f"config_disable_{name}") for name in _TERMS.split()),
]
