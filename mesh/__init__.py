"""Doubly periodic planar meshes: generators, readers, and their connectivity and geometry tables."""

from .generate import jittered_mesh, regular_mesh
from .readers import read_mesh
from .tables import Mesh, MeshError

__all__ = ["Mesh", "MeshError", "jittered_mesh", "read_mesh", "regular_mesh"]
