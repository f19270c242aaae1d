"""The origin of a case that is given by its file or its name."""

import contextlib
import logging
import os
from dataclasses import replace
from pathlib import Path

from eady.runtime.encoding import decode
from eady.runtime.errors import InputError

from ..loader import case_text
from ..text import parse
from .origins import Origin, origin_in
from .sources import MODELS

_KEY = "scheme.harmonic_diffusivity"


def origin(source: str | os.PathLike[str]) -> Origin | None:
    """The origin of a case, given as to `load_case`. It is None unless the case was imported."""
    path = Path(source)
    try:
        text = decode(path.read_bytes()) if path.is_file() else case_text(str(source))
    except (OSError, InputError):
        return None
    found = origin_in(text, str(source))
    with contextlib.suppress(InputError):
        if found and parse(text.encode()).get(_KEY) and _has_diffusion_that_the_model_ignores(found):
            warning = f"{source} has a {_KEY} that {found.model} ignores under Redi or GM. Import it again."
            logging.getLogger("eady").warning("%s", warning)
            return replace(found, warnings=(*found.warnings, warning))
    return found


def _has_diffusion_that_the_model_ignores(found: Origin) -> bool:
    """eady 0.2 imported horizontal diffusion even where an eddy scheme takes its place."""
    model = MODELS[found.model]
    any_spacing = 1e4
    as_imported = model.value(_KEY, replace(found, left_out=()).settings(any_spacing))
    return as_imported != model.value(_KEY, found.settings(any_spacing))
