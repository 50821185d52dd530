"""The zip package of a workbook: its parts, their relationships, and copying parts without unpacking them."""

import copy
import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from lxml import etree

from kmeans_xl.core import threads
from kmeans_xl.errors import WorkbookError
from kmeans_xl.files.sheets import DamagedError
from kmeans_xl.limits import MAX_INDEX_BYTES, MAX_PACKING_RATIO, MAX_UNPACKED_BYTES
from kmeans_xl.progress import pulse

Element = etree._Element

CHUNK = 1 << 20
_UTF8_NAME_FLAG = 0x800
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, struct.error, OSError)


@dataclass(frozen=True)
class Packed:
    """A part as it lies in the zip file."""

    info: zipfile.ZipInfo
    data: bytes | memoryview

    def renamed(self, part: str) -> "Packed":
        info = copy.copy(self.info)
        info.filename = part
        return Packed(info, self.data)


@dataclass(frozen=True)
class Link:
    """A relationship to another part. `kind` is the last word of its type, such as "worksheet"."""

    kind: str
    part: str


class Package:
    """A read-only view of a zip file in memory. Part names compare without case, as in Excel."""

    def __init__(self, data: bytes, name: str = "The workbook") -> None:
        self.data = data
        self.name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_FAULTS as error:
            raise DamagedError(name, "its table of contents is missing") from error
        self._infos = {_key(info.filename): info for info in self._zip.infolist()}
        self._check_sizes()

    def _check_sizes(self) -> None:
        """zipfile never unpacks more than a part's declared size, so the declared sizes can be trusted."""
        infos = self._zip.infolist()
        remedy = "Copy the table into a workbook of its own, or save it as CSV."
        if (unpacked := sum(info.file_size for info in infos)) > MAX_UNPACKED_BYTES:
            raise WorkbookError(
                f"{self.name} unpacks to {unpacked / 1e9:,.1f} GB, "
                f"and the limit is {MAX_UNPACKED_BYTES / 1e9:g} GB. {remedy}"
            )
        for info in infos:
            if info.file_size > max(MAX_INDEX_BYTES, MAX_PACKING_RATIO * info.compress_size):
                raise WorkbookError(
                    f"A part of {self.name} unpacks to {info.file_size / 1e6:,.0f} MB, "
                    f"over the limit of {MAX_PACKING_RATIO} times its packed size. {remedy}"
                )

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._infos

    def __iter__(self) -> Iterator[str]:
        return (info.filename for info in self._infos.values())

    def info(self, part: str) -> zipfile.ZipInfo:
        if part not in self:
            raise DamagedError(self.name, f"{part} is missing")
        return self._infos[_key(part)]

    def chunks(self, part: str, size: int = CHUNK) -> Iterator[bytes]:
        info = self.info(part)
        try:
            with self._zip.open(info) as stream:
                while chunk := stream.read(size):
                    pulse()
                    yield chunk
        except _ZIP_FAULTS as error:
            raise DamagedError(self.name, f"{part} cannot be unpacked") from error

    def read(self, part: str) -> bytes:
        return b"".join(self.chunks(part))

    def head(self, part: str) -> bytes:
        """Enough of a sheet's start to hold its dimension and views."""
        return next(self.chunks(part, 1 << 16), b"")

    def xml(self, part: str) -> Element:
        """Parse one of the small parts that index the others, with entities and the network off."""
        if self.info(part).file_size > MAX_INDEX_BYTES:
            raise WorkbookError(
                f"{self.name} has more than {MAX_INDEX_BYTES // 10**6} MB of names or styles ({part}). "
                "Copy the table into a workbook of its own, or save it as CSV."
            )
        parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
        try:
            root = etree.fromstring(self.read(part), parser)
        except etree.XMLSyntaxError as error:
            raise DamagedError(self.name, f"{part} is not well-formed XML") from error
        if root.getroottree().docinfo.internalDTD is not None:
            raise DamagedError(self.name, f"{part} declares XML entities, which workbooks never do")
        return root

    def links(self, part: str) -> dict[str, Link]:
        """The parts that `part` refers to, by relationship id. The package itself is the part ""."""
        if links_part(part) not in self:
            return {}
        return {
            entry.get("Id", ""): Link(entry.get("Type", "").rpartition("/")[2], target_of(entry, part))
            for entry in self.xml(links_part(part)).findall("{*}Relationship")
            if entry.get("TargetMode") != "External"
        }

    def linked(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.links(part).values() if link.kind == kind and link.part in self]

    def content_type(self, part: str) -> str:
        types = self.xml("[Content_Types].xml")
        for entry in types.findall("{*}Override"):
            if _key(entry.get("PartName", "")) == _key(part):
                return entry.get("ContentType", "")
        for entry in types.findall("{*}Default"):
            if part.lower().endswith("." + entry.get("Extension", "").lower()):
                return entry.get("ContentType", "")
        return ""

    def packed(self, part: str) -> Packed:
        info = self.info(part)
        header = self.data[info.header_offset : info.header_offset + 30]
        if len(header) < 30 or not header.startswith(b"PK\x03\x04"):
            raise DamagedError(self.name, f"{part} cannot be found")
        start = info.header_offset + 30 + sum(struct.unpack("<HH", header[26:]))
        return Packed(info, memoryview(self.data)[start : start + info.compress_size])

    def with_parts(self, parts: Iterable[Packed]) -> bytes:
        """The package with these parts replaced or added. The others are copied still compressed."""
        changed = {_key(part.info.filename): part for part in parts}
        kept = [changed.pop(key) if key in changed else self.packed(info.filename) for key, info in self._infos.items()]
        return zipped([*kept, *changed.values()])


def pack(part: str, chunks: Iterable[bytes]) -> Packed:
    info = zipfile.ZipInfo(part)
    info.compress_type = zipfile.ZIP_DEFLATED
    info.external_attr = 0o644 << 16
    info.CRC = 0
    deflater = _deflater()

    def counted(chunk: bytes) -> bytes:
        pulse()
        info.file_size += len(chunk)
        info.CRC = zlib.crc32(chunk, info.CRC)
        return chunk

    # One at a time, because each chunk goes on from the one before.
    data = b"".join([*threads.in_background(deflater.compress, map(counted, chunks), 1), deflater.flush()])
    info.compress_size = len(data)
    return Packed(info, data)


def _deflater() -> Any:
    """Level 1 is four times as fast as the default, for a fifth more bytes. ISA-L is four times as fast again."""
    try:
        from isal import isal_zlib
    except ImportError:  # it comes with [fast]
        return zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
    return isal_zlib.compressobj(1, wbits=-zlib.MAX_WBITS)


def store(part: str, data: bytes) -> Packed:
    info = zipfile.ZipInfo(part)
    info.file_size = info.compress_size = len(data)
    info.CRC = zlib.crc32(data)
    return Packed(info, data)


def pack_xml(part: str, root: Element) -> Packed:
    return pack(part, [etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)])


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def target_of(relationship: Element, owner: str) -> str:
    target = relationship.get("Target", "").replace("\\", "/")
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(owner), target)).lstrip("/")


def add_child(parent: Element, tag: str, attributes: dict[str, str] | None = None) -> Element:
    """Append an element in the parent's namespace, under whatever prefix the file gives it."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag).text, attributes)


def section(root: Element, tag: str, after: Iterable[str]) -> Element:
    """The child `tag`. If there is none, it is created behind the last of the children named in `after`."""
    element = root.find("{*}" + tag)
    if element is None:
        earlier = [root.index(child) for name in after for child in root.findall("{*}" + name)]
        element = add_child(root, tag)
        root.insert(max(earlier, default=-1) + 1, element)
    return element


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def zipped(parts: list[Packed]) -> bytes:
    """zipfile has no call that adds compressed bytes, so it is given only the table of contents to write."""
    stream = io.BytesIO()
    infos = []
    for part in parts:
        info = copy.copy(part.info)
        info.flag_bits &= _UTF8_NAME_FLAG  # the sizes stand in the header, not in a trailer
        info.extra = b""
        info.header_offset = stream.tell()
        stream.write(info.FileHeader())
        stream.write(part.data)
        infos.append(info)
    with zipfile.ZipFile(stream, "w") as archive:
        archive.filelist.extend(infos)
    return stream.getvalue()
