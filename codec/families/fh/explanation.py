"""Why each pixel of a coded plane is a residual, read from the predictor that coded it."""

from dataclasses import dataclass

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.contract.insight import Story
from codec.families.fh.encoder import PlaneEncoder
from codec.families.fh.estimativness import Stage, summed_out
from codec.families.fh.section import Predictor, residual_map


@dataclass(frozen=True, eq=False)
class PredictorTables:
    """An `Explanation`."""

    encoder: PlaneEncoder
    shape: tuple[int, ...]
    stage: Stage
    predictor: Predictor
    followers: Array | None  # a fixed rule counts nothing

    def story(self, x: int, y: int) -> Story:
        *bits, own = self.encoder.bits_around((*self.predictor.cells, Cell(0, 0)), x, y)
        context = sum(bit << place for place, bit in enumerate(bits))
        cells = tuple(zip(self.stage.cells, bits, strict=True))
        followers = None if self.followers is None else tuple(self.followers[:, context].tolist())
        return Story(own, self.predictor.table[context], cells, followers)

    def residual_without(self, cell: int, job: Job) -> Array:
        place, cells = self.stage.cells.index(cell), self.predictor.cells
        votes = summed_out(self.stage.votes, [place])
        predictor = Predictor.of_majority(cells[:place] + cells[place + 1 :], votes)
        return residual_map(self.encoder.residuals(predictor, votes, job)).reshape(self.shape)
