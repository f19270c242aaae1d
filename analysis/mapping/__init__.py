"""A map of false growth: its places, the case at each, and the search there."""
