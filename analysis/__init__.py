"""Fourier analysis, growth measured from simulations, their comparison, and pictures.

Names load on first use (see `__init__.pyi`), so that importing one route does not import the other.
"""

import lazy_loader

from eady.runtime.startup import prepare_libraries

prepare_libraries()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
