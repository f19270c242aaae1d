"""The files that a case names, identified by checksums of their content."""

from collections.abc import Mapping
from typing import Any

from eady.runtime.checksums import checksum, file_checksum
from eady.runtime.paths import expanded

from . import plugins
from .sources import Source
from .water.profile import Profile, shipped_profile

# The attribute that holds each key's checksum. Thicknesses need none, since a case holds their values.
CHECKSUMS = {
    "scheme.plugin": "plugin_checksum",
    "physics.profile": "profile_checksum",
    "mesh.file": "mesh_file_checksum",
}


def input_checksums(plugin: str | None, profile: Profile | None, mesh_file: str | None) -> dict[str, str]:
    """Attributes for what a result is computed from: the plugin as loaded, the profile as read, and the mesh file."""
    found = {}
    if plugin:
        found["scheme.plugin"] = plugins.loaded_checksum(plugin)
    if profile:
        along, across = profile.velocity.T
        columns = [profile.depth, profile.stratification, along] + [across] * bool(across.any())
        # Single precision hides the last bits of derived values, which differ between machines.
        found["physics.profile"] = checksum(column.astype("<f4").tobytes() for column in columns)
    if mesh_file:
        found["mesh.file"] = file_checksum(expanded(mesh_file))
    return {CHECKSUMS[key]: value for key, value in found.items()}


def files_now(settings: Mapping[str, Any]) -> dict[str, str]:
    """By key, the checksum of each file that `settings` name, as it is on disk. No plugin is run."""
    found = {}
    if plugin := settings.get("scheme.plugin"):
        found["scheme.plugin"] = Source.read(expanded(plugin)).checksum
    if profile := settings.get("physics.profile"):
        found["physics.profile"] = file_checksum(shipped_profile(profile) or expanded(profile))
    if mesh := settings.get("mesh.file"):
        found["mesh.file"] = file_checksum(expanded(mesh))
    return found
