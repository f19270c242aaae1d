"""Where things lie in a file of netCDF's classic formats, which the netCDF library does not tell.

The header lists the dimensions, the global attributes, and the variables with their offsets. The fixed variables
follow, and then the records, each of which holds one slice of every variable along the unlimited dimension.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

COUNT_AT = 4  # the offset of the number of records
_TYPES = dict(enumerate(["i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"], start=1))


@dataclass(frozen=True)
class Block:
    """An array at a byte `offset`. Of a variable along the unlimited dimension, it is the first slice."""

    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype

    @property
    def size(self) -> int:
        """In bytes."""
        return math.prod(self.shape) * self.dtype.itemsize


class Header:
    """Raises EOFError if the file ends within it.

    version     1, 2 (64-bit offsets) or 5 (64-bit data)
    count       the number of records
    attributes  the global ones
    fixed       the variables that are not in the records
    records     those that are
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        file.seek(3)
        self.version = self._number(1)
        self.count = self._number()
        lengths = [self._number() for _ in self._names()]
        self.attributes = self._attributes()
        self.fixed: dict[str, Block] = {}
        self.records: dict[str, Block] = {}
        for name in self._names():
            shape = tuple(lengths[self._number()] for _ in range(self._number()))
            self._attributes()
            dtype = self._type()
            self._number()  # the size, which follows from the shape
            offset = self._number(4 if self.version == 1 else 8)
            if shape[:1] == (0,):
                self.records[name] = Block(offset, shape[1:], dtype)
            else:
                self.fixed[name] = Block(offset, shape, dtype)

    @property
    def record_size(self) -> int:
        """In bytes. A lone variable's slices are not padded."""
        sizes = [block.size for block in self.records.values()]
        return sum(sizes if len(sizes) == 1 else map(_padded, sizes))

    @property
    def end(self) -> int:
        """The offset after the last value."""
        ends = [block.offset + block.size for block in self.fixed.values()]
        if self.count:
            ends += [block.offset + block.size + (self.count - 1) * self.record_size for block in self.records.values()]
        return max(ends, default=0)

    def _read(self, size: int) -> bytes:
        if len(data := self._file.read(size)) < size:
            raise EOFError
        return data

    def _number(self, size: int | None = None) -> int:
        return int.from_bytes(self._read(size or (8 if self.version == 5 else 4)))

    def _type(self) -> np.dtype:
        return np.dtype(_TYPES[self._number(4)])

    def _names(self) -> Iterator[str]:
        """Step through a list. The caller reads what follows each name."""
        self._number(4)
        for _ in range(self._number()):
            length = self._number()
            yield self._read(_padded(length))[:length].decode(errors="replace")

    def _attributes(self) -> dict[str, Block]:
        blocks = {}
        for name in self._names():
            dtype = self._type()
            length = self._number()
            blocks[name] = Block(self._file.tell(), (length,), dtype)
            self._read(_padded(blocks[name].size))
        return blocks


def _padded(size: int) -> int:
    return size + -size % 4
