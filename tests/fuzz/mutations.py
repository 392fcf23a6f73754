"""Seeded damage to our files, with the checksums repaired so that it reaches the kernels."""

import zlib
from dataclasses import replace

from codec import catalog
from codec.contract import container
from tests.sequences import put_together, taken_apart


def mutate(data, rng):
    header, offset = container.read_header(data)
    if header.magic == container.EMBEDDED_MAGIC:
        header, parts = _mutate_frame(header, [container.read_chunks(data, offset)[0]], rng)
        data = container.pack_header(header) + container.pack_chunks(parts[0])
    else:
        frames = taken_apart(data)
        index = rng.randrange(len(frames))
        frames[index] = _mutate_frame(*frames[index], rng)
        if len(frames) > 1 and rng.random() < 0.2:
            _shuffle_sections(frames, rng)
        data = put_together(frames)
    return _mutate_attachment(data, rng) if header.version > 1 and rng.random() < 0.2 else data


def _mutate_frame(header, parts, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        roll = rng.random()
        if roll < 0.1 and header.place:
            header = replace(header, place=_mutate_place(header.place, rng))
        elif roll < 0.25 or not parts:
            header = _mutate_header(header, rng)
        elif roll < 0.35 and header.magic == container.LOSSLESS_MAGIC:
            _shuffle_sections(parts, rng)
        else:
            index = rng.choice((0, rng.randrange(len(parts))))  # the first often steers the rest
            parts[index] = _mutate_bytes(parts[index], rng)
    return header, parts


def _mutate_place(place, rng):
    if place.totals and rng.random() < 0.7:
        field = rng.choice(place.totals._fields)
        value = rng.choice((0, 1, rng.randrange(2**16), 2**32 - 1))
        return place._replace(totals=place.totals._replace(**{field: value}))
    number = rng.choice((place.number, place.number + 1, rng.randrange(40)))
    return place._replace(number=number, follows=rng.random() < 0.5)


def _mutate_attachment(data, rng):
    """One of the sections that follow the first header, inside its deflating if it has any."""
    sections, ends = container.read_sections(data, container.HEADER_BYTES)
    if not sections:
        return data
    index = rng.randrange(min(data[7].bit_count() or 1, len(sections)))
    try:
        sections[index] = zlib.compress(_mutate_bytes(zlib.decompress(sections[index]), rng))
    except zlib.error:
        sections[index] = _mutate_bytes(sections[index], rng)
    return data[: container.HEADER_BYTES] + container.pack_sections(sections) + data[ends[-1] :]


def _mutate_header(header, rng):
    field = rng.choice(("width", "height", "channels", "depth", "codec_id", *["parameters"] * 3))
    if field == "parameters":
        value = bytearray(header.parameters)
        value[rng.randrange(len(value))] = rng.choice((rng.randrange(256), rng.randrange(32)))
        return replace(header, parameters=bytes(value))
    if field == "codec_id":
        family = catalog.find_by_id(header.codec_id).family
        kin = [entry.codec_id for entry in catalog.CODECS.values() if entry.family is family]
        return replace(header, codec_id=rng.choice(kin))
    if field in ("channels", "depth"):
        value = rng.randint(1, 4 if field == "channels" else 16)
        return replace(header, palette=None, **{field: value})
    near = max(0, getattr(header, field) + rng.randint(-2, 2)) % 2**32
    return replace(header, **{field: rng.choice((1, near, near, rng.randint(1, 300), 2**32 - 1))})


def _shuffle_sections(sections, rng):
    first, second = rng.randrange(len(sections)), rng.randrange(len(sections))
    kind = rng.randrange(3)
    if kind == 0:
        del sections[first]
    elif kind == 1:
        sections.insert(first, sections[second])
    else:
        sections[first], sections[second] = sections[second], sections[first]


def _mutate_bytes(original, rng):
    data = bytearray(original)
    at = rng.randint(0, min(len(data), rng.choice((4, 32, len(data)))))  # tables come early
    span = rng.choice((1, 2, 8, 64, 2000))
    match rng.randrange(7):
        case 0 | 1 if at < len(data):
            data[at] ^= 1 << rng.randrange(8)
        case 2:
            data[at : at + span] = rng.randbytes(span)
        case 3:
            data[at : at + span] = bytes([rng.choice((0, 255))]) * span
        case 4:
            del data[at : at + span]
        case 5:
            del data[at:]
        case _:
            data[at:at] = rng.randbytes(span)
    return bytes(data)
