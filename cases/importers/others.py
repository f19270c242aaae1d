"""Ocean models that have no importer. Their files are recognised, so that we can name the nearest case."""

import re

_QUAD_C = "`eady check baroclinic --set scheme.grid=quad-c{}`"
# For each model: what only its files hold, what the nearest scheme is, and the keys that select it.
_OTHERS = {
    "NEMO": (
        r"&nam(dom|run|dyn_\w+|tra_\w+)\b",
        "its EEN scheme on squares (or een-corrected, for nn_dynkeg = 1)",
        " --set scheme.momentum=een",
    ),
    "MOM6": (r"(CORIOLIS_SCHEME|BIHARMONIC|DT_THERM|NIGLOBAL|THICKNESSDIFFUSE)\s*=", "the C grid on squares", ""),
    "MITgcm": (r"&PARM0[1-5]\b", "the C grid on squares", ""),
}
FILES = r"namelist_(cfg|ref)|MOM_(input|override|parameter_doc\.\w+)|data"


def other_model(text: str, file: str) -> str | None:
    """What to tell a user whose file holds this text."""
    for name, (mark, scheme, keys) in _OTHERS.items():
        if re.search(rf"(?mi)^\s*(#override\s+)?{mark}", text):
            return (
                f"{file} is {name}'s, and eady imports only FESOM2, MPAS-Ocean, Omega and ICON-O. The nearest case has "
                f"{scheme}: {_QUAD_C.format(keys)}. Set your spacing, friction and layers there."
            )
    return None
