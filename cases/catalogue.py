"""The registry of variants: every valid combination of grid, momentum scheme and buoyancy order."""

from dataclasses import dataclass

# Two grids that can be analysed but not simulated.
IDEAL = "ideal"  # exact horizontal derivatives, on the case's layers
CONTINUOUS = "continuous"  # the continuous equations
VERTICAL_FORMS = ("standard", "fesom", "mpas", "mpas-jacobian", "icon")
FLOW_AWARE_FORMS = ("fesom-5", "fesom-6", "fesom-7")
STEPPINGS = ("exact", "fesom", "fesom-2.5", "fesom-ab3", "mpas-split", "mpas-ab2", "icon")


@dataclass(frozen=True)
class Variant:
    """One discretization. The fields are the keys of a case's `[scheme]` section."""

    grid: str
    momentum: str
    buoyancy_order: int

    def __str__(self) -> str:
        return f"{self.grid} {self.momentum} {self.buoyancy_order}"

    @property
    def settings(self) -> dict[str, object]:
        """The overrides that select this variant in `load_case`."""
        return {f"scheme.{key}": value for key, value in vars(self).items()}


@dataclass(frozen=True)
class Grid:
    """A staggering of the variables on a mesh.

    corners   of the mesh's faces: 3 or 4
    momentum  its momentum schemes, the default first
    orders    of its advection of buoyancy
    friction  which of the optional kinds it has: keys of `[scheme]`, or the section `eddies`
    """

    corners: int
    momentum: tuple[str, ...]
    orders: tuple[int, ...] = (2, 3, 4)
    friction: tuple[str, ...] = ()


_BUILT_IN = {
    "tri-a": Grid(3, ("standard",)),
    "tri-b": Grid(3, ("fdv", "asc", "avi", "fdcre"), friction=("backscatter", "flow_aware", "eddies")),
    "tri-c": Grid(3, ("icon", "icon-filtered"), orders=(2,), friction=("divergence_factor",)),
    "hex-c": Grid(3, ("mpas", "mpas-vertex"), friction=("divergence_factor",)),
    "quad-a": Grid(4, ("standard",)),
    "quad-b": Grid(4, ("standard",)),
    "quad-c": Grid(4, ("standard", "een", "een-corrected"), friction=("divergence_factor",)),
}
_BEYOND_THE_PAPER = ("mpas-vertex", "een", "een-corrected")

# What a case may name. `eady.model.register` adds users' schemes.
GRIDS = {**_BUILT_IN, IDEAL: Grid(3, ("standard",), friction=("eddies",)), CONTINUOUS: Grid(3, ("standard",))}


def variants() -> list[Variant]:
    """The built-in variants, each of which can be both simulated and analysed."""
    return [
        Variant(name, momentum, order)
        for name, grid in _BUILT_IN.items()
        for momentum in grid.momentum
        for order in grid.orders
    ]


def paper_variants() -> list[Variant]:
    """The twenty of Maaß and Danilov (2026)."""
    return [one for one in variants() if one.buoyancy_order != 3 and one.momentum not in _BEYOND_THE_PAPER]
