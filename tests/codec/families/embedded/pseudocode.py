"""The papers' algorithms, written out plainly and slowly, to check the kernels against.

A canvas is an integer array (channels, height, width) of coefficients in subbands. The encoders
yield each bit with its kind. Nothing here is shared with the product.
"""

import math
from itertools import product

import numpy as np

CORNERS = (0, 0), (0, 1), (1, 0), (1, 1)


def components(picture):
    samples = np.moveaxis(np.atleast_3d(picture.pixels), 2, 0) - 2.0 ** (picture.depth - 1)
    samples *= 2 ** max(8 - picture.depth, 0)
    if len(samples) >= 3:
        r, g, b = samples[:3]
        samples[:3] = (r + g + b) / 3**0.5, (r - b) / 2**0.5, (r - 2 * g + b) / 6**0.5
    return samples


def regrouped_dct(picture, block):
    """Stage 1: the DCT of each block, and the subbands of all blocks grouped together."""
    padding = [(0, 0), (0, -picture.height % block), (0, -picture.width % block)]
    samples = np.pad(components(picture), padding, "edge")
    basis = np.array(
        [
            [math.sqrt((2 if u else 1) / block) * math.cos(math.pi * u * (x + 0.5) / block)]
            for u, x in product(range(block), repeat=2)
        ]
    ).reshape(block, block)
    rows, columns = samples.shape[1] // block, samples.shape[2] // block
    canvas = np.zeros(samples.shape)
    for i, j in product(range(rows), range(columns)):
        pixels = samples[:, i * block : (i + 1) * block, j * block : (j + 1) * block]
        spectrum = basis @ pixels @ basis.T
        for u, v in product(range(block), repeat=2):
            size = 2 ** int(math.log2(max(u, v, 1)))
            y = (u // size * rows + i) * size + u % size
            x = (v // size * columns + j) * size + v % size
            canvas[:, y, x] = spectrum[:, u, v]
    return canvas


def wavelet(picture):
    """Five levels of the 9/7 filters by convolution, on a canvas of whole 32×32 blocks."""
    low_taps = [0.852698679, 0.377402856, -0.110624404, -0.023849465, 0.037828456]
    high_taps = [0.788485616, -0.418092273, -0.040689418, 0.064538883, 0]

    def halves(signal, axis):
        signal = np.moveaxis(signal, axis, 0)
        if len(signal) == 1:
            return [np.moveaxis(half, 0, axis) for half in (signal, signal[:0])]
        wide = np.pad(signal, [(4, 4), (0, 0), (0, 0)], "reflect")
        low, high = (
            sum(taps[abs(k - 4)] * wide[k : k + len(signal)] for k in range(9))
            for taps in (low_taps, high_taps)
        )
        return [np.moveaxis(half, 0, axis) for half in (low[::2], high[1::2])]

    low = components(picture)
    height, width = (-(-length // 32) * 32 for length in low.shape[1:])
    canvas = np.zeros((len(low), height, width))
    for level in range(1, 6):
        subbands = [band for half in halves(low, 1) for band in halves(half, 2)]
        for band, (down, right) in list(zip(subbands, CORNERS, strict=True))[level < 5 :]:
            y, x = down * (height >> level), right * (width >> level)
            canvas[:, y : y + band.shape[1], x : x + band.shape[2]] = band
        low = subbands[0]
    return canvas


def planes_of(canvas):
    return range(int(np.abs(canvas).max()).bit_length() - 1, -1, -1)


def initial_sets(shape):
    channels, height, width = shape
    z = min(128, 2 ** math.ceil(math.log2(min(height, width))))
    return [
        (*root, z) for root in product(range(channels), range(0, height, z), range(0, width, z))
    ]


def children(shape, c, i, j, z):
    quarters = [(c, i + down * z // 2, j + right * z // 2, z // 2) for down, right in CORNERS]
    return [(c, i, j, z) for c, i, j, z in quarters if i < shape[1] and j < shape[2]]


def code_pixel(canvas, pixel, n, lip, lsp):
    significant = abs(canvas[pixel]) >= 2**n
    yield "pixel tests", significant
    if significant:
        yield "signs", canvas[pixel] < 0
    (lsp if significant else lip).append(pixel)


def code_planes(canvas, lip, lsp, sort_sets):
    for n in planes_of(canvas):
        older = list(lsp)
        for pixel in taken(lip):
            yield from code_pixel(canvas, pixel, n, lip, lsp)
        yield from sort_sets(n)
        for pixel in older:
            yield "refinement", abs(canvas[pixel]) >> n & 1


def taken(entries):
    """Empty the list; whoever goes through its entries puts back those that stay."""
    before = list(entries)
    entries.clear()
    return before


def mspeck(canvas):
    lip, lsp, lis2, lis4 = [], [], [], initial_sets(canvas.shape)

    def is_significant(c, i, j, z, n):
        return np.abs(canvas[c, i : i + z, j : j + z]).max() >= 2**n

    def split2(t, n):
        yield "set tests", is_significant(*t, n)
        if is_significant(*t, n):
            for *pixel, _ in children(canvas.shape, *t):
                yield from code_pixel(canvas, tuple(pixel), n, lip, lsp)
        else:
            lis2.append(t)

    def split4(t, n, waiting):
        yield "set tests", is_significant(*t, n)
        if not is_significant(*t, n):
            lis4.append(t)
        elif t[3] > 4:
            waiting += children(canvas.shape, *t)
        else:
            for child in children(canvas.shape, *t):
                yield from split2(child, n)

    def sort_sets(n):
        for t in taken(lis2):
            yield from split2(t, n)
        waiting = taken(lis4)
        for t in waiting:
            yield from split4(t, n, waiting)

    return code_planes(canvas, lip, lsp, sort_sets)


def mspeck_decoded(shape, planes, bits):
    """The paper's decoder: the middle of each interval, and the interval's width."""
    values, widths, bits = np.zeros(shape), np.zeros(shape), iter(bits)
    lip, lsp, lis2, lis4 = [], [], [], initial_sets(shape)

    def decode_pixel(pixel, n):
        if next(bits):
            values[pixel] = -1.5 * 2**n if next(bits) else 1.5 * 2**n
            widths[pixel] = 2**n
            lsp.append(pixel)
        else:
            lip.append(pixel)

    def d_split2(t, n):
        if next(bits):
            for *pixel, _ in children(shape, *t):
                decode_pixel(tuple(pixel), n)
        else:
            lis2.append(t)

    def d_split4(t, n, waiting):
        if not next(bits):
            lis4.append(t)
        elif t[3] > 4:
            waiting += children(shape, *t)
        else:
            for child in children(shape, *t):
                d_split2(child, n)

    try:
        for n in reversed(range(planes)):
            older = list(lsp)
            for pixel in taken(lip):
                decode_pixel(pixel, n)
            for t in taken(lis2):
                d_split2(t, n)
            waiting = taken(lis4)
            for t in waiting:
                d_split4(t, n, waiting)
            for pixel in older:
                values[pixel] += np.sign(values[pixel]) * (0.5 if next(bits) else -0.5) * 2**n
                widths[pixel] = 2**n
    except StopIteration:
        pass
    return values, widths


def speck(canvas, levels):
    lip, lsp, lis = [], [], {}
    corner = [(canvas.shape[1] >> levels, canvas.shape[2] >> levels)] * len(canvas)

    def add_to_lis(s):
        lis.setdefault(math.ceil(math.log2(max(s[3:]))), []).append(s)

    def process_s(s, n):
        c, i, j, height, width = s
        if height == width == 1:
            yield from code_pixel(canvas, (c, i, j), n, lip, lsp)
            return
        significant = np.abs(canvas[c, i : i + height, j : j + width]).max() >= 2**n
        yield "set tests", significant
        if not significant:
            add_to_lis(s)
            return
        rows = (i, (height + 1) // 2), (i + (height + 1) // 2, height // 2)
        columns = (j, (width + 1) // 2), (j + (width + 1) // 2, width // 2)
        for (y, h), (x, w) in product(rows, columns):
            if h and w:
                yield from process_s((c, y, x, h, w), n)

    def process_i(c, n):
        height, width = corner[c]
        if height == canvas.shape[1]:
            return
        rest = np.abs(canvas[c])
        rest[:height, :width] = 0
        yield "set tests", rest.max() >= 2**n
        if rest.max() >= 2**n:
            for down, right in CORNERS[1:]:
                yield from process_s((c, down * height, right * width, height, width), n)
            corner[c] = 2 * height, 2 * width
            yield from process_i(c, n)

    def sort_sets(n):
        for size in sorted(lis):
            for s in lis.pop(size):
                yield from process_s(s, n)
        for c in range(len(canvas)):
            yield from process_i(c, n)

    for c in range(len(canvas)):
        add_to_lis((c, 0, 0, *corner[c]))
    return code_planes(canvas, lip, lsp, sort_sets)


def spiht(canvas, levels):
    channels, height, width = canvas.shape
    rows, columns = height >> levels, width >> levels

    def offspring(c, i, j):
        if i < rows and j < columns:
            if i % 2 == j % 2 == 0:
                return []
            i, j = i // 2 * 2 + i % 2 * rows, j // 2 * 2 + j % 2 * columns
        else:
            i, j = 2 * i, 2 * j
        return [(c, i + y, j + x) for y, x in CORNERS] if i < height and j < width else []

    def descendants(root):
        return [d for child in offspring(*root) for d in (child, *descendants(child))]

    def beyond_offspring(root):
        return [d for child in offspring(*root) for d in descendants(child)]

    lip, lsp = list(product(range(channels), range(rows), range(columns))), []
    lis = [(root, "A") for root in lip if offspring(*root)]

    def sort_sets(n):
        waiting = taken(lis)
        for root, kind in waiting:
            members = descendants(root) if kind == "A" else beyond_offspring(root)
            significant = any(abs(canvas[pixel]) >= 2**n for pixel in members)
            yield "set tests", significant
            if not significant:
                lis.append((root, kind))
            elif kind == "B":
                waiting += [(child, "A") for child in offspring(*root)]
            else:
                for child in offspring(*root):
                    yield from code_pixel(canvas, child, n, lip, lsp)
                if beyond_offspring(root):
                    waiting.append((root, "B"))

    return code_planes(canvas, lip, lsp, sort_sets)
