"""ActiGraph's .gt3x: a zip of info.txt and a log of records, each a second of samples.

ActiGraph's own reader, pygt3x, needs pandas and fills idle sleep with copies of the last sample.
"""

import io
import json
import re
import struct
from itertools import groupby

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.errors import InputError, require
from edgehar.importers import documents
from edgehar.importers.options import ReadOptions
from edgehar.importers.report import NoSignalError, ReadReport
from edgehar.importers.source_files import SourceFile, open_zip
from edgehar.importers.tables.track import Track
from edgehar.recordings.units import TIME

SEPARATOR = 0x1E
RECORD_HEADER = struct.Struct("<BBIH")  # separator, type, Unix seconds, size of the payload
PACKED_YXZ, EVENT, WHOLE_XYZ, PACKED_XYZ = 0x00, 0x03, 0x1A, 0x1B
FALLS_ASLEEP = b"\x08"
COUNTS_PER_G = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256}  # by serial number, if not stated
_DOTNET_1970 = 62_135_596_800  # seconds from the year 1

Second = tuple[int, bytes]  # a record's type and payload


def refuse_epoch_counts(name: str, opening: str) -> None:
    """ActiLife exports these as CSV too, and they look like a sensor's three axes."""
    epochs = re.search(r"Epoch Period.* (?!00:00:00)\d\d:\d\d:\d\d", opening[:4000])
    if epochs or re.search(r"axis1\W+axis2\W+axis3\W+steps", opening[:4000], re.IGNORECASE):
        raise InputError(
            f"{name} holds ActiGraph activity counts, summed over epochs, not acceleration; "
            "give the .gt3x file, or export the raw data from ActiLife"
        )


def read(source: SourceFile, options: ReadOptions) -> list[Track]:
    report = ReadReport(source.name, "ActiGraph", units={TIME: "date"})
    with (
        open_zip(source, io.BytesIO(source.content())) as archive,
        documents.expecting(source, "an ActiGraph log"),
    ):
        members = archive.namelist()
        text = archive.read("info.txt").decode("utf-8-sig", "replace")
        info = dict(re.findall(r"(?m)^([^:\n]+): *(.*?)\s*$", text))
        rate = int(info["Sample Rate"])
        scale = float(info.get("Acceleration Scale", "0").replace(",", "."))
        scale = scale or COUNTS_PER_G[info["Serial Number"][:3]]
        require(rate > 0 and scale > 0, "a rate and a scale")
        if "calibration.json" in members and not json.loads(archive.read("calibration.json")).get(
            "isCalibrated", True
        ):
            raise NoSignalError(f"{source.name} is not calibrated; export its raw data as CSV")
        if "log.bin" in members:
            time, counts = _from_log(archive.read("log.bin"), rate, report)
        else:  # firmware up to 2.5 wrote one stream of samples
            counts = _unpacked(PACKED_YXZ, [archive.read("activity.bin")])[0]
            start = int(info["Start Date"]) / 1e7 - _DOTNET_1970
            time = start + np.arange(len(counts)) / rate
    samples = counts / np.float32(scale)
    return [Track.of(source, report, time, accelerometer=(samples, "g"))]


def _from_log(log: bytes, rate: int, report: ReadReport) -> tuple[Floats, Ints]:
    seconds = sorted(_seconds(log, report).items())
    if not seconds:
        raise NoSignalError(f"{report.name} holds no raw acceleration; download it again")
    times, counts = [], []
    for (kind, _), alike in groupby(seconds, lambda second: (second[1][0], len(second[1][1]))):
        stamps, records = zip(*alike, strict=True)
        samples = _unpacked(kind, [payload for _, payload in records])
        times.append(np.add.outer(stamps, np.arange(samples.shape[1]) / rate).ravel())
        counts.append(samples.reshape(-1, 3))
    return np.concatenate(times), np.concatenate(counts)


def _seconds(log: bytes, report: ReadReport) -> dict[int, Second]:
    """The records of acceleration by their time. A second that is logged again counts once."""
    seconds, content = {}, np.frombuffer(log, np.uint8)
    place = log.find(SEPARATOR)
    while 0 <= place < len(log) - RECORD_HEADER.size:
        _, kind, stamp, size = RECORD_HEADER.unpack_from(log, place)
        start = place + RECORD_HEADER.size
        end = start + size + 1  # with the checksum
        if end > len(log) or np.bitwise_xor.reduce(content[place:end]) != 0xFF:
            report.warn("damaged or cut-off records are dropped")
            # If the next record is where this one's size says, only its payload is damaged.
            end = end if log[end : end + 1] == bytes([SEPARATOR]) else place + 1
        elif kind in (PACKED_YXZ, WHOLE_XYZ, PACKED_XYZ) and size > 1:  # 1 marks a USB connection
            seconds[stamp] = kind, log[start : end - 1]
        elif kind == EVENT and log[start : end - 1] == FALLS_ASLEEP:
            report.note("the device slept while it lay still, so those times are read as gaps")
        place = log.find(SEPARATOR, end)
    return seconds


def _unpacked(kind: int, payloads: list[bytes]) -> Ints:
    """Payloads of one size, as counts by payload, sample and axis."""
    rows = np.frombuffer(b"".join(payloads), np.uint8).reshape(len(payloads), -1)
    if kind == WHOLE_XYZ:
        return rows[:, : rows.shape[1] // 6 * 6].copy().view("<i2").reshape(len(rows), -1, 3)
    count = rows.shape[1] * 8 // 36
    padded = np.pad(rows, [(0, 0), (0, -rows.shape[1] % 3)]).astype(np.int16)
    high, middle, low = (padded[:, n::3] for n in range(3))  # three bytes hold two values
    values = np.stack([high << 4 | middle >> 4, (middle & 15) << 8 | low], axis=2)
    samples = values.reshape(len(rows), -1)[:, : 3 * count].reshape(len(rows), count, 3)
    samples = (samples ^ 0x800) - 0x800
    return samples[..., [1, 0, 2]] if kind == PACKED_YXZ else samples
