"""A plugin's source: its own file, and the modules beside it that it imports."""

import ast
import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType

from eady.runtime.checksums import checksum
from eady.runtime.errors import InputError


class _Module(SourceFileLoader):
    """Runs the bytes that were read. Python's own cache would miss an edit of equal length within a second."""

    def __init__(self, name: str, path: Path) -> None:
        super().__init__(name, str(path))
        self.text = path.read_bytes()

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.text, self.path, "exec", dont_inherit=True)

    def imports(self) -> Iterator[str]:
        """The full names of the modules that its `import` statements may refer to."""
        package = self.name.split(".")[: None if self.path.endswith("__init__.py") else -1]
        with contextlib.suppress(SyntaxError, ValueError):  # Running it gives the better message.
            for node in ast.walk(ast.parse(self.text)):
                if isinstance(node, ast.Import):
                    yield from (alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    parents = package[: len(package) + 1 - node.level] if node.level else []
                    yield from (".".join(filter(None, [*parents, node.module, alias.name])) for alias in node.names)


@dataclass(frozen=True)
class Source:
    """The modules by name, the plugin first."""

    modules: dict[str, _Module]

    @classmethod
    def read(cls, path: Path) -> "Source":
        if not path.is_file() or path.suffix != ".py":
            raise InputError(f"scheme.plugin: {path} is not a Python file. Give the path of the file with your scheme.")
        try:
            found = [_Module(f"eady_plugin_{path.stem.replace('.', '_')}", path)]
            for module in found:
                for name, file in _beside(path, module):
                    if all(name != known.name for known in found):
                        found.append(_Module(name, file))
        except OSError as error:
            raise InputError(f"scheme.plugin: cannot read {error.filename}: {error.strerror}.") from None
        return cls({module.name: module for module in found})

    @property
    def checksum(self) -> str:
        return checksum(module.text for module in self.modules.values())

    @property
    def files(self) -> set[str]:
        return {module.path for module in self.modules.values()}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """The method that Python's `import` calls on each finder in `sys.meta_path`."""
        module = self.modules.get(name)
        return spec_from_file_location(name, module.path, loader=module) if module else None

    def run(self, outdated: set[str]) -> None:
        """Run the plugin. Its modules are imported anew if they came from its own files or from the `outdated`."""
        for name in self.modules:
            file = getattr(sys.modules.get(name), "__file__", None)
            if file and {file, str(Path(file).resolve())} & (self.files | outdated):
                del sys.modules[name]
                parent, _, child = name.rpartition(".")
                with contextlib.suppress(KeyError, AttributeError):
                    delattr(sys.modules[parent], child)
        name, plugin = next(iter(self.modules.items()))
        spec = self.find_spec(name)
        assert spec is not None
        sys.modules[name] = module_from_spec(spec)
        sys.meta_path.insert(0, self)
        try:
            plugin.exec_module(sys.modules[name])
        finally:
            sys.meta_path.remove(self)


def _beside(plugin: Path, module: _Module) -> Iterator[tuple[str, Path]]:
    """The modules and packages in the plugin's folder that `module` imports."""
    for parts in (name.split(".") for name in module.imports()):
        if parts[0] == "eady" or parts[0] in sys.stdlib_module_names:
            continue
        for depth in range(1, len(parts) + 1):
            place = plugin.parent.joinpath(*parts[:depth])
            for file in (place / "__init__.py", place.with_suffix(".py")):
                if file.is_file() and file != plugin:
                    yield ".".join(parts[:depth]), file
