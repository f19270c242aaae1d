"""Append records to a netCDF file so that it can be opened whenever the process dies.

The classic format suits this: records lie one after another at the end of the file, and four bytes of the header
count them. A record is written and flushed first, and counted after. The netCDF library writes the header, but
does not promise that order.

To replace the last record, the new one is first written behind it, followed by a commit marker, as in a
write-ahead log. Only then is the old one uncounted and overwritten. If the process dies meanwhile, readers see whole
records only, and resuming finds the spare copy.
"""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from eady.cases import InputError
from eady.runtime.claims import lock_open_file
from eady.runtime.classic import COUNT_AT, Header

LARGEST_VARIABLE = 2**32 - 4  # bytes in one record


class Records:
    """An open file's records, which hold any variables of float64. Opening changes nothing."""

    def __init__(self, path: Path) -> None:
        try:
            self._file = path.open("rb+")
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Copy it to where you can write.") from None
        try:
            self._header = self._read_header()
        except BaseException:
            self.close()
            raise
        self.blocks = self._header.records
        self._count = self._header.count
        self._start = min(block.offset for block in self.blocks.values())

    def _read_header(self) -> Header:
        path = self._file.name
        header = Header(self._file) if self._file.read(4) == b"CDF\x02" else None
        if not (header and header.records and header.count):
            raise InputError(
                f"Cannot resume {path}: another program has rewritten it, in another format or without records. "
                "Resume the file that eady wrote."
            )
        try:
            lock_open_file(self._file)  # A claim guards the name. This guards a file that is renamed as it grows.
        except BlockingIOError:
            raise InputError(f"Another run is writing {path}. Wait for it, or stop it first.") from None
        return header

    def last(self) -> dict[str, np.ndarray]:
        """The newest whole record."""
        return self._read(self._count + 1 if self._has_spare() else self._count - 1)

    def recover(self) -> None:
        """Finish a replacement that was interrupted, and drop whatever else follows the records."""
        with self._explaining():
            if self._has_spare():
                self._append(self.last())
            self._trim()

    def write(self, index: int, values: Mapping[str, Any]) -> None:
        """Make `values` the last record, at `index`, which is the count or replaces the last record."""
        with self._explaining():
            if index == self._count:
                self._append(values)
                return
            self._put(index + 1, values)
            self._commit(self._offset(index + 2), self._marker(index + 1))
            self._set_count(index)
            self._append(values)
            self._trim()

    def set_text(self, attribute: str, text: str) -> None:
        """Overwrite a global attribute with a text that is no longer, padded with blanks."""
        block = self._header.attributes[attribute]
        if len(text.encode()) > block.size:
            raise InputError(
                f"Cannot resume {self._file.name}: another program has shortened its attribute `{attribute}`. "
                "Resume the file that eady wrote."
            )
        self._commit(block.offset, text.encode().ljust(block.size))

    def close(self) -> None:
        with contextlib.suppress(OSError):  # After a failed write, closing tries the same write again.
            self._file.close()

    def _offset(self, index: int) -> int:
        return self._start + index * self._header.record_size

    def _marker(self, index: int) -> bytes:
        return b"eady spare record at" + self._offset(index).to_bytes(8)

    def _has_spare(self) -> bool:
        marker = self._marker(self._count + 1)
        self._file.seek(self._offset(self._count + 2))
        return self._file.read(len(marker)) == marker

    def _read(self, index: int) -> dict[str, np.ndarray]:
        values = {}
        for name, block in self.blocks.items():
            self._file.seek(block.offset + index * self._header.record_size)
            values[name] = np.frombuffer(self._file.read(block.size), block.dtype).reshape(block.shape).astype(float)
        return values

    def _put(self, index: int, values: Mapping[str, Any]) -> None:
        for name, block in self.blocks.items():
            self._file.seek(block.offset + index * self._header.record_size)
            self._file.write(np.ascontiguousarray(values[name], block.dtype).reshape(-1).view(np.uint8).data)
        self._sync()

    def _append(self, values: Mapping[str, Any]) -> None:
        self._put(self._count, values)
        self._set_count(self._count + 1)

    def _set_count(self, count: int) -> None:
        self._commit(COUNT_AT, count.to_bytes(4))
        self._count = count

    def _trim(self) -> None:
        self._file.truncate(self._offset(self._count))
        self._sync()

    def _commit(self, at: int, data: bytes) -> None:
        self._file.seek(at)
        self._file.write(data)
        self._sync()

    def _sync(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OSError(
                f"Cannot write {self._file.name}: {error.strerror}. It is whole up to its last record; "
                "make room and continue with --resume."
            ) from None
