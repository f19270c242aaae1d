"""What to compute: the case schema, the loader, the catalogue of schemes and the shipped cases."""

from .catalogue import Variant, variants
from .errors import InputError
from .loader import case_text, load_case, shipped_cases
from .schema import Case

__all__ = ["Case", "InputError", "Variant", "case_text", "load_case", "shipped_cases", "variants"]
