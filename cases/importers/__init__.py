"""Read a model's own configuration files into a case, and say a change to that case in the model's settings."""

from .importing import Imported, import_case
from .origins import Origin, origin
from .remedies import expressible, namelist_lines, options

__all__ = ["Imported", "Origin", "expressible", "import_case", "namelist_lines", "options", "origin"]
