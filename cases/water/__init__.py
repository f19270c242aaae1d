"""The water column: a profile, and the layers that both routes get from it."""
