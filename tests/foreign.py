"""Files of other programs' formats, made without our writers, and ways to compare pixels."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import png
import tifffile
from PIL import Image

from tests.pictures import photo_like

CASES = Path(__file__).parent / "cases"


def by_pillow(source, name, **options):
    file = io.BytesIO()
    image = source if isinstance(source, Image.Image) else Image.fromarray(source)
    image.save(file, name, **options)
    return file.getvalue()


def by_tifffile(pixels, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, pixels, metadata=None, **options)
    return file.getvalue()


def by_pypng(samples, **options):
    file = io.BytesIO()
    height, width = samples.shape[:2]
    png.Writer(width, height, **options).write(
        file, samples.astype(int).reshape(height, -1).tolist()
    )
    return file.getvalue()


def zipped(*members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, member in enumerate(members):
            archive.writestr(zipfile.ZipInfo(f"{number}.pnm"), member, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def photoshop(samples, mode, *, bits=0, runs=False, large=False, table=b"", resources=(), layers=0):
    """A PSD file, or with `large` a PSB. `layers` is only their count."""
    height, width, channels = samples.shape
    word = "Q" if large else "I"
    planes = np.vstack(np.moveaxis(samples, 2, 0)).astype(samples.dtype.newbyteorder(">"))
    rows = [(np.packbits(row) if bits == 1 else row).tobytes() for row in planes]
    if runs:
        rows = [imagecodecs.packbits_encode(row) for row in rows]
        rows.insert(0, np.array([*map(len, rows)], ">u4" if large else ">u2").tobytes())
    blocks = b"".join(
        struct.pack(">4sH2xI", b"8BIM", code, len(body)) + body + bytes(len(body) % 2)
        for code, body in dict(resources).items()
    )
    listed = struct.pack(f">{word}h", 2, layers) if layers else b""
    sizes = (channels, height, width, bits or 8 * samples.itemsize)
    data = struct.pack(">4sH6xHIIHH", b"8BPS", 1 + large, *sizes, mode)
    for form, section in (("I", table), ("I", blocks), (word, listed)):
        data += struct.pack(f">{form}", len(section)) + section
    return data + struct.pack(">H", runs) + b"".join(rows)


def png_chunk(name, body):
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def with_png_chunk(data, name, body):
    return data[:33] + png_chunk(name, body) + data[33:]


def pillow_rgba(data, frame=0):
    image = Image.open(io.BytesIO(data))
    image.seek(frame)
    return np.array(image.convert("RGBA"))


def rgba(picture):
    """Any picture as 8-bit RGBA."""
    samples = np.rint(np.atleast_3d(picture.pixels) * 255.0 / picture.peak).astype(np.uint8)
    return np.array(
        Image.fromarray(samples[..., 0] if picture.channels == 1 else samples).convert("RGBA")
    )


def assert_same(picture, expected):
    assert (picture.depth, picture.pixels.shape) == (expected.depth, expected.pixels.shape)
    np.testing.assert_array_equal(picture.pixels, expected.pixels)


def linear_profile(grey=False):
    """sRGB's primaries without its curve, so that mid grey shows as 188."""
    if grey:
        return imagecodecs.cms_profile("gray", whitepoint=(0.3127, 0.329, 1), gamma=1.0)
    primaries = (0.64, 0.33, 1, 0.3, 0.6, 1, 0.15, 0.06, 1)
    return imagecodecs.cms_profile(
        "rgb", whitepoint=(0.3127, 0.329, 1), primaries=primaries, gamma=1.0
    )


def one_of_each(height=24, width=40):
    """{label: (the format's name in messages, a file)}"""
    rgb, bits = photo_like(height, width, 3).pixels, photo_like(height, width, depth=1).pixels
    few = Image.fromarray(rgb).quantize(16)
    moving = {"save_all": True, "append_images": [Image.fromarray(rgb[::-1])]}
    text = f"P3 {width} {height} 255 {' '.join(map(str, rgb.ravel()))}\n".encode()
    return {
        "png": ("PNG", by_pillow(rgb, "PNG")),
        "apng": ("PNG", by_pillow(rgb, "PNG", **moving)),
        "jpeg": ("JPEG", by_pillow(rgb, "JPEG")),
        "progressive": ("JPEG", by_pillow(rgb, "JPEG", progressive=True)),
        "jls": ("JPEG-LS", bytes(imagecodecs.jpegls_encode(rgb))),
        "tiff": ("TIFF", by_tifffile(rgb, photometric="rgb", rowsperstrip=8)),
        "tiles": ("TIFF", by_tifffile(rgb, photometric="rgb", tile=(16, 16), compression="zlib")),
        "lzw": ("TIFF", by_pillow(rgb, "TIFF", compression="tiff_lzw")),
        "jpeg tiff": ("TIFF", by_pillow(rgb, "TIFF", compression="jpeg")),
        "g4": ("TIFF", by_pillow(bits, "TIFF", compression="group4")),
        "bmp": ("BMP", by_pillow(few, "BMP")),
        "gif": ("GIF", by_pillow(few, "GIF", **moving)),
        "webp": ("WebP", by_pillow(rgb, "WEBP", lossless=True, **moving)),
        "vp8": ("WebP", by_pillow(rgb, "WEBP")),
        "avif": ("AVIF", by_pillow(rgb, "AVIF", speed=10)),
        "jp2": ("JPEG 2000", by_pillow(rgb, "JPEG2000")),
        "j2k": ("JPEG 2000", by_pillow(rgb, "JPEG2000", no_jp2=True)),
        "jxl": ("JPEG XL", bytes(imagecodecs.jpegxl_encode(rgb, lossless=True, effort=2))),
        "ppm": ("PNM", by_pillow(rgb, "PPM")),
        "text": ("PNM", text),
        "pcx": ("PCX", by_pillow(few, "PCX")),
        "zip": ("ZIP", zipped(by_pillow(rgb, "PPM"))),
        "restarts": ("JPEG", by_pillow(rgb, "JPEG", restart_marker_blocks=2)),
        "g3": ("TIFF", by_pillow(bits, "TIFF", compression="group3")),
        "g3 2d": ("TIFF", by_pillow(bits, "TIFF", compression="group3", tiffinfo={292: 1})),
        "moving avif": ("AVIF", by_pillow(rgb, "AVIF", speed=10, **moving)),
        "qoi": ("QOI", by_pillow(rgb, "QOI")),
        "tga": ("TGA", by_pillow(few, "TGA", compression="tga_rle")),
        "sgi": ("SGI", by_pillow(rgb, "SGI")),
        "dds": ("DDS", by_pillow(rgb, "DDS")),
        "dxt": ("DDS", by_pillow(rgb, "DDS", pixel_format="DXT1")),
        "dib": ("DIB", by_pillow(rgb, "DIB")),
        "blp": ("BLP", by_pillow(few, "BLP")),
        "sun": (
            "Sun raster",
            struct.pack(">8I", 0x59A66A95, width, height, 24, 0, 3, 0, 0) + rgb.tobytes(),
        ),
        "msp": ("MSP", by_pillow(bits, "MSP")),
        "xbm": ("XBM", by_pillow(bits, "XBM")),
        "ico": ("ICO", by_pillow(rgb, "ICO", sizes=[(width, height)])),
        "old ico": ("ICO", by_pillow(rgb, "ICO", sizes=[(width, height)], bitmap_format="bmp")),
    }


def rarer_files():
    """As `one_of_each`, for those that Pillow cannot check, or that come in other sizes."""
    photo = photo_like(24, 40, 3).pixels
    fractions, moving = photo.astype("<f4") / 255, np.stack([photo, photo[::-1]])
    rows = by_pypng(photo, greyscale=False, interlace=True)
    cases = {"phone.heic": "HEIC", "flat.psd": "Photoshop", "cgbi.png": "PNG"}
    cases |= {"extra_channels.jxl": "JPEG XL", "code_size_11.gif": "GIF", "ultra_hdr.jpg": "JPEG"}
    cases |= dict.fromkeys(["old_jpeg_grey.tif", "planar_ycbcr.tif", "lab.tif"], "TIFF")
    return {label: (name, (CASES / label).read_bytes()) for label, name in cases.items()} | {
        "psb": ("Photoshop", photoshop(photo * np.uint16(257), 3, runs=True, large=True)),
        "packbits": ("TIFF", by_tifffile(photo, photometric="rgb", compression="packbits")),
        "adam7": ("PNG", rows),
        "pfm": ("PFM", b"PF\n40 24\n-1.0\n" + fractions[::-1].tobytes()),
        "floats": (
            "TIFF",
            by_tifffile(fractions, photometric="rgb", compression="zlib", predictor=True),
        ),
        "htj2k": ("JPEG 2000", bytes(imagecodecs.htj2k_encode(photo, planar=False))),
        "moving jxl": ("JPEG XL", bytes(imagecodecs.jpegxl_encode(moving, 90, usecontainer=True))),
        "spider": ("SPIDER", by_pillow(fractions[..., 0].copy(), "SPIDER")),
    }
