"""Cut a picture into tiles, and work on them with all cores while staying easy to cancel."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import pairwise
from typing import NamedTuple, TypeAlias, TypeVar

from codec.base.errors import Cancelled
from codec.base.job import Job
from codec.families.fhx.layout import Component
from codec.families.fhx.models import Model

Result = TypeVar("Result")

#: Is told how many more pixels are done, and raises when the work should stop.
Advance: TypeAlias = Callable[[int], None]

_REPORT_SECONDS = 0.05


class Tile(NamedTuple):
    number: int
    top: int
    left: int
    height: int
    width: int

    @property
    def area(self) -> int:
        return self.height * self.width

    @property
    def place(self) -> tuple[slice, slice]:
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)

    def bands(self, pixels: int) -> Iterator["Tile"]:
        """The tile in runs of whole rows, of about so many pixels each."""
        rows = max(pixels // self.width, 1)
        for top in range(0, self.height, rows):
            yield self._replace(top=self.top + top, height=min(rows, self.height - top))


def strips(height: int, width: int) -> Iterator[Tile]:
    """The whole picture in bands that keep NumPy's temporaries small."""
    return Tile(0, 0, 0, height, width).bands(2**18)


def cut(height: int, width: int, model: Model, components: list[Component]) -> list[Tile]:
    """Even tiles, row by row. A narrow picture gets taller ones, and a constant one has none."""
    if not any(component.planes for component in components):
        return []
    side = model.tile_side
    across = -(-width // side)
    down = -(-height // (side * max(side // width, 1)))
    rows = pairwise(height * step // down for step in range(down + 1))
    columns = list(pairwise(width * step // across for step in range(across + 1)))
    boxes = (
        (top, left, bottom - top, right - left) for top, bottom in rows for left, right in columns
    )
    return [Tile(number, *box) for number, box in enumerate(boxes)]


def for_each(tiles: list[Tile], work: Callable[[Tile, Advance], Result], job: Job) -> list[Result]:
    """Like `Job.map`, but it reports, on the calling thread, while tiles are still under way."""
    total, done = sum(tile.area for tile in tiles), 0
    lock, stop = threading.Lock(), threading.Event()

    def advance(pixels: int) -> None:
        nonlocal done
        if stop.is_set():
            raise Cancelled
        with lock:
            done += pixels

    def advance_and_report(pixels: int) -> None:
        advance(pixels)
        job.report(done / total)

    if job.workers == 1 or len(tiles) < 2:
        return [work(tile, advance_and_report) for tile in tiles]
    pool = ThreadPoolExecutor(min(job.workers, len(tiles)), "codec")
    try:
        futures = [pool.submit(work, tile, advance) for tile in tiles]
        pending = set(futures)
        while pending:
            finished, pending = wait(pending, _REPORT_SECONDS, FIRST_EXCEPTION)
            for future in finished:
                future.result()
            job.report(done / total)
        return [future.result() for future in futures]
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
