"""A workbook's sheets as tables, whichever program saved it."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol
from zipfile import ZipFile

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.table import ORDER_ROWS, Table
from scheddeliv_deap.formats.workbooks.ods import OdsBook
from scheddeliv_deap.formats.workbooks.sheet import Sheet
from scheddeliv_deap.formats.workbooks.xlsx import XlsxBook
from scheddeliv_deap.limits import MAX_ROWS, MAX_UNPACKED_BYTES

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
HAS_PASSWORD = "has a password; save a copy without one"


class Book(Protocol):
    """The reader of one file format. `hidden` says of each sheet's name whether it is hidden."""

    hidden: dict[str, bool]

    def fill(self, name: str, sheet: Sheet) -> None: ...


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLD_OFFICE))


class Workbook:
    """A sheet is read only when it is asked for."""

    def __init__(self, content: bytes, source: str) -> None:
        self.source = source
        with self._reading():
            self._book = self._open(content)
        self.visible = [name for name, is_hidden in self._book.hidden.items() if not is_hidden]
        self.hidden = [name for name, is_hidden in self._book.hidden.items() if is_hidden]

    def table(self, name: str, role: str | None = None) -> Table:
        sheet = Sheet(f"{self.source}, sheet {name!r}", ORDER_ROWS if role == "orders" else MAX_ROWS)
        with self._reading():
            self._book.fill(name, sheet)
        return sheet.table()

    def _open(self, content: bytes) -> Book:
        if content.startswith(OLD_OFFICE):
            from scheddeliv_deap.formats.workbooks.xls import XlsBook

            if ENCRYPTED in content:
                raise InputError(f"{self.source}: {HAS_PASSWORD}")
            return XlsBook(content)
        parts = ZipFile(io.BytesIO(content))
        names = parts.namelist()
        # Reading a part ends at the size that it declares.
        if sum(part.file_size for part in parts.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{self.source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        if "xl/workbook.bin" in names or "Index/Document.iwa" in names:
            raise InputError(f"{self.source}: is an .xlsb or a Numbers file; save it as .xlsx")
        if "META-INF/manifest.xml" in names and b"encryption-data" in parts.read("META-INF/manifest.xml"):
            raise InputError(f"{self.source}: {HAS_PASSWORD}")
        return OdsBook(parts) if "content.xml" in names else XlsxBook(parts)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # A damaged part can raise anything, in zipfile, the XML parser or xlrd.
            damaged = "is damaged, or is not a workbook; save it again as .xlsx or .csv"
            raise InputError(
                f"{self.source}: {HAS_PASSWORD if 'encrypted' in str(error) else damaged}"
            ) from None
