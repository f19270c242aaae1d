"""What to compute: the case schema, the loader, the catalogue of schemes, the shipped cases and imported ones."""

from typing import TYPE_CHECKING

import lazy_loader

from eady.runtime.errors import InputError

from .catalogue import Variant, variants
from .loader import case_text, load_case, shipped_cases
from .schema import Case

if TYPE_CHECKING:
    from .importers import import_case
else:  # The importers' parsers load on first use.
    __getattr__ = lazy_loader.attach(__name__, submod_attrs={"importers": ["import_case"]})[0]

__all__ = ["Case", "InputError", "Variant", "case_text", "import_case", "load_case", "shipped_cases", "variants"]
