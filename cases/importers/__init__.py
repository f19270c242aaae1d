"""Read a model's own configuration files into a case, and translate changes to it back into the model's settings."""

from .importing import Imported, import_case
from .opening import origin
from .origins import Origin
from .remedies import accepted_steps, expressible, namelist_lines, options, remedy_notes
from .scaling import Scaling, at_spacing

__all__ = [
    "Imported",
    "Origin",
    "Scaling",
    "accepted_steps",
    "at_spacing",
    "expressible",
    "import_case",
    "namelist_lines",
    "options",
    "origin",
    "remedy_notes",
]
