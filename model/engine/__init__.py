"""The engine that turns formulas into tables, and the numba kernel that sweeps them."""
