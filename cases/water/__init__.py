"""The water column: profiles and levels as people keep them, and the layers that both routes get."""
