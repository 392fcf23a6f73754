"""A file's parameter bytes and sections, put together and taken apart.

See docs/reference/format-fh.md.
"""

from codec.base.errors import CodecError
from codec.base.picture import Array
from codec.contract.container import Header
from codec.families.fh.description import pack_layout, unpack_layout
from codec.families.fh.layout import Layout
from codec.families.fh.method import Method, unpack_options
from codec.families.fh.section import Section, check_plane_size


def pack_stream(
    method: Method, layout: Layout, header_palette: Array | None, planes: list[bytes]
) -> tuple[bytes, list[bytes]]:
    """Whatever concerns the whole picture leads the first plane, so that each section is one."""
    kind, description = pack_layout(layout, header_palette)
    options, probe = method.pack_options()
    return bytes([kind]) + options, [probe + description + planes[0], *planes[1:]]


def unpack_stream(header: Header, sections: list[bytes]) -> tuple[Layout, list[Section]]:
    """The layout, and as many of its planes as there are."""
    pixel_count = header.width * header.height
    check_plane_size(pixel_count)
    if not sections:
        raise CodecError("no plane is left to show: the file is cut or damaged inside the first")
    first = sections[0][unpack_options(header.parameters[1:], sections[0])[1] :]
    layout, offset = unpack_layout(header, first)
    if len(sections) > len(layout.planes):
        raise CodecError("the file is damaged: it has more planes than its picture")
    return layout, [Section.unpack(data, pixel_count) for data in (first[offset:], *sections[1:])]
