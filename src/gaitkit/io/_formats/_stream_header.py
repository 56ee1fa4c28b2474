"""What a Lab Streaming Layer stream says of itself, live or in an XDF file."""

import math
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree import ElementTree

from gaitkit._errors import InputError
from gaitkit.io._tables._cells import number


class Channel(NamedTuple):
    label: str = ""
    type: str = ""
    unit: str = ""
    scaling_factor: str = ""

    @property
    def factor(self) -> float:
        """What its numbers must be multiplied by to be in its unit."""
        factor = number(self.scaling_factor or "1")
        if not factor or not math.isfinite(factor):
            raise InputError(
                f"the scaling_factor of the channel {self.label} is '{self.scaling_factor[:40]}', "
                "so its size is not known. Correct it in the program that sends the stream."
            )
        return factor


@dataclass(frozen=True)
class StreamHeader:
    name: str
    kind: str
    """Its type, in lower case."""
    host: str
    source: str
    nominal: float
    """The rate that it claims, in hertz; zero if it is irregular."""
    format: str
    width: int
    described: list[Channel]
    lag_s: float
    """By how much its time stamps come after what they measure."""

    @property
    def channels(self) -> list[Channel]:
        return self.described if len(self.described) == self.width else [Channel()] * self.width

    @property
    def labels(self) -> list[str]:
        return [each.label or f"Ch{n}" for n, each in enumerate(self.channels, 1)]


def parse_stream_header(xml: str) -> StreamHeader:
    info = ElementTree.fromstring(xml)

    def text(path: str, node: ElementTree.Element = info) -> str:
        return (node.findtext(path) or "").strip()

    lag_s = number(text("desc/synchronization/offset_mean")) or 0.0
    return StreamHeader(
        name=text("name"),
        kind=text("type").casefold(),
        host=text("hostname"),
        source=text("source_id"),
        nominal=float(text("nominal_srate").replace(",", ".") or 0),
        format=text("channel_format"),
        width=int(text("channel_count")),
        described=[
            Channel(*(text(field, node) for field in Channel._fields))
            for node in info.findall("desc/channels[1]/channel")
        ],
        lag_s=lag_s if math.isfinite(lag_s) else 0.0,
    )
