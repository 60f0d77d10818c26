"""NetCDF files that grow by whole records, safe against kills and readers.

They are in the 64-bit offset format, not HDF5: it takes no locks, and a record is a run of bytes
at the end of the file. The library writes the header. Records are appended here so that their
count, bytes 4 to 7 of the header, changes only once they are complete, and so that a resumed run
can cut a file back, which the library cannot do. The layout is that of the "File Format
Specifications" in the NetCDF User's Guide: big-endian, each variable padded to four bytes.
"""

import math
import tempfile
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

import netCDF4
import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.output.columns import PLACE, TIME, Column
from rcaise_gitm.output.files import sync, write_atomically, writing
from rcaise_gitm.output.reading import open_netcdf
from rcaise_gitm.version import __version__

FORMAT_VERSION = 1
_COUNT_OFFSET = 4


def count_records(path: Path) -> int:
    """The records in a file; 0 if it is absent."""
    try:
        with path.open("rb") as file:
            file.seek(_COUNT_OFFSET)
            return int.from_bytes(file.read(4), "big")
    except FileNotFoundError:
        return 0


class RecordFile:
    """Variables along `time`. `place` holds fixed values of lon, lat and alt: axes or scalars."""

    def __init__(
        self,
        path: Path,
        columns: Mapping[str, Column],
        attributes: Mapping[str, str | int],
        place: Mapping[str, Any] | None = None,
    ) -> None:
        self.path = path
        self.columns = {"time": TIME, **columns}
        self.count = 0
        self.dimension = "time"  # of the records; CF wants another name where times may go back
        self._attributes = attributes
        self._place = place or {}
        self._header_bytes = self._header_crc = 0
        self._lay_out()

    def _lay_out(self) -> None:
        formats, offsets, size = [], [], 0
        for column in self.columns.values():
            shape = tuple(len(self._place[dim]) for dim in column.dims)
            formats.append(np.dtype((f">{column.dtype}", shape)))
            offsets.append(size)
            size += 4 * math.ceil(formats[-1].itemsize / 4)
        self._record = np.dtype(
            {"names": list(self.columns), "formats": formats, "offsets": offsets, "itemsize": size}
        )

    def create(self) -> None:
        """Start the file, with no records."""
        with writing(self.path), tempfile.TemporaryDirectory() as scratch:
            header = Path(scratch, "header.nc")
            with netCDF4.Dataset(header, "w", format="NETCDF3_64BIT_OFFSET") as dataset:
                self._define(dataset)
            content = header.read_bytes()
        write_atomically(self.path, content)
        self._header_bytes, self._header_crc = len(content), _crc(content)

    def append(self, values: Mapping[str, Any]) -> None:
        """Add one record for each of `values["time"]`."""
        records = np.zeros(len(values["time"]), self._record)
        if not records.size:
            return
        for name in self.columns:
            records[name] = values[name]
        with writing(self.path), self.path.open("r+b") as file:
            file.seek(self._size(self.count))
            file.write(records.view(np.uint8).data)
            self._set_count(file, self.count + records.size)

    def last_time_s(self) -> float | None:
        """The time of the last record, if there is one."""
        if not self.count:
            return None
        offset = self._size(self.count - 1) + self._record.fields["time"][1]  # type: ignore[index]
        with writing(self.path):
            return float(np.fromfile(self.path, ">f8", 1, offset=offset)[0])

    def mark(self) -> dict[str, int]:
        """Put the records on the disk, and return what `rewind` needs to come back here."""
        with writing(self.path):
            sync(self.path)
        return {
            "records": self.count,
            "header_bytes": self._header_bytes,
            "header_crc": self._header_crc,
        }

    def check(self, mark: Mapping[str, int]) -> None:
        """Refuse a file that is no longer what the run wrote up to `mark`."""
        self._header_bytes, self._header_crc = mark["header_bytes"], mark["header_crc"]
        try:
            with self.path.open("rb") as file:
                same = _crc(file.read(self._header_bytes)) == self._header_crc
            same = same and self._follow_header()
            same &= self.path.stat().st_size >= self._size(mark["records"])
        except OSError:
            same = False
        if not same:
            raise InputError(
                f"cannot resume: {self.path} is missing, cut short or edited; "
                "restore it, or start again with --overwrite"
            )

    def _follow_header(self) -> bool:
        """A file that an earlier version began keeps its own variables, in its own order.

        False if it has one that this run does not give.
        """
        with open_netcdf(self.path) as dataset:
            names = [name for name in dataset.variables if name not in self._place]
        self.columns = {name: self.columns[name] for name in names if name in self.columns}
        self._lay_out()
        return len(self.columns) == len(names)

    def rewind(self, mark: Mapping[str, int]) -> None:
        """Drop whatever was written after a `mark` that has passed `check`."""
        with writing(self.path), self.path.open("r+b") as file:
            self._set_count(file, mark["records"])
            file.truncate(self._size(self.count))

    def _size(self, records: int) -> int:
        return self._header_bytes + records * self._record.itemsize

    def _set_count(self, file: BinaryIO, count: int) -> None:
        file.seek(_COUNT_OFFSET)  # seeking writes out the buffered records first
        file.write(count.to_bytes(4, "big"))
        file.flush()
        self.count = count

    def _define(self, dataset: netCDF4.Dataset) -> None:
        source = f"rcaise-gitm {__version__}"
        dataset.setncatts(
            {
                "Conventions": "CF-1.8",
                "source": source,
                "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by {source}",
                "format_version": np.int32(FORMAT_VERSION),
                **self._attributes,
            }
        )
        dataset.createDimension(self.dimension, None)
        for name, values in self._place.items():
            if np.ndim(values):
                dataset.createDimension(name, len(values))
            dims = (name,) if np.ndim(values) else ()
            _describe(dataset.createVariable(name, "f8", dims), PLACE[name])
        auxiliary = [name for name in ("time", *PLACE) if name not in dataset.dimensions]
        located = " ".join(n for n in auxiliary if n in self._place or n in self.columns)
        for name, column in self.columns.items():
            is_data = name != "time" and name not in PLACE
            fill = np.nan if is_data and column.dtype.startswith("f") else None
            variable = dataset.createVariable(
                name, column.dtype, (self.dimension, *column.dims), fill_value=fill
            )
            _describe(variable, column)
            if is_data and located:
                variable.coordinates = located
        for name, values in self._place.items():
            dataset[name][...] = values


def _crc(header: bytes) -> int:
    return zlib.crc32(header[_COUNT_OFFSET + 4 :])


def _describe(variable: netCDF4.Variable, column: Column) -> None:
    variable.setncatts({"units": column.units, "long_name": column.description})
    variable.setncatts(column.attributes)
    if column.standard_name:
        variable.standard_name = column.standard_name
