"""A ZIP archive of one binary PNM or PAM picture, as the `zip` codec writes it."""

import io
import zipfile

from codec.base.picture import Picture
from codec.formats.reading.guard import Damaged, Unsupported
from codec.formats.reading.pnm import PnmReader, read_header
from codec.formats.reading.reader import Reader

_HEADER_ROOM = 2**16
_PICTURES = (b"P4", b"P5", b"P6", b"P7")


class ZipReader(Reader):
    def parse(self) -> None:
        try:
            self.archive = zipfile.ZipFile(io.BytesIO(self.data))
        except zipfile.BadZipFile as error:
            raise Damaged("it is cut short, or its directory is lost") from error
        members = self.archive.infolist()
        start = self._read(_HEADER_ROOM) if len(members) == 1 else b""
        if not start.startswith(_PICTURES):
            raise Unsupported("something other than one binary PNM or PAM picture; unpack it first")
        self.header = read_header(start)
        self.width, self.height = self.header.width, self.header.height
        if members[0].file_size > self.header.end + _HEADER_ROOM:
            raise Unsupported("more in it than one picture; unpack it first")

    def decode(self, frame: int) -> Picture:
        inner = PnmReader(self._read(self.header.end + _HEADER_ROOM + 1), self.max_pixels)
        if inner.frame_count() > 1:
            raise Unsupported("more in it than one picture; unpack it first")
        self.metadata = inner.metadata
        return inner.decode(0)

    def _read(self, limit: int) -> bytes:
        member = self.archive.infolist()[0]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unsupported("a compression other than Deflate; unpack it first")
        with self.archive.open(member) as file:
            return file.read(limit)
