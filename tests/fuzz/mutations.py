"""Seeded damage to our files, with the checksums repaired so that it reaches the kernels."""

from dataclasses import replace

from codec import catalog
from codec.contract import container


def mutate(data, rng):
    header, offset = container.read_header(data)
    embedded = header.magic == container.EMBEDDED_MAGIC
    if embedded:
        parts = [container.read_chunks(data, offset)[0]]
    else:
        parts = container.read_sections(data, offset)[0]
    for _ in range(rng.choice((1, 1, 2, 4))):
        roll = rng.random()
        if roll < 0.25 or not parts:
            header = _mutate_header(header, rng)
        elif roll < 0.35 and not embedded:
            _shuffle_sections(parts, rng)
        else:
            index = rng.choice((0, rng.randrange(len(parts))))  # the first often steers the rest
            parts[index] = _mutate_bytes(parts[index], rng)
    body = container.pack_chunks(parts[0]) if embedded else container.pack_sections(parts)
    return container.pack_header(header) + body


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
