"""An .xlsx file as a zip of XML parts, which lead to one another."""

import posixpath
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from profitframe.excel.read.limits import MAX_FILE_BYTES, refuse_over


class Relation(NamedTuple):
    kind: str
    target: str


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.parts = set(archive.namelist())

    def xml(self, part: str) -> Element:
        refuse_over(MAX_FILE_BYTES, self.archive.getinfo(part).file_size, f"its part {part}")
        return fromstring(self.archive.read(part))

    def relations(self, part: str) -> dict[str, Relation]:
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        found = {}
        for each in self.xml(listing) if listing in self.parts else ():
            target = each.attrib["Target"]
            if each.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            found[each.attrib["Id"]] = Relation(each.attrib["Type"].rpartition("/")[2], target)
        return found

    def related(self, part: str, kind: str) -> list[str]:
        return [each.target for each in self.relations(part).values() if each.kind == kind]


def relation_id(element: Element) -> str | None:
    return next((value for key, value in element.items() if key.endswith("}id")), None)
