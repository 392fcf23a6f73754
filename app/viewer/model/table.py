"""The table: each candidate at the size or the quality on view, best first."""

import math
from typing import NamedTuple

from app.viewer.model.document import Document
from app.viewer.model.survey import Place
from codec.base.units import size_against
from codec.comparison.candidates import Candidate, Choice
from codec.comparison.columns import AGAINST_FILE, COLUMN, COLUMNS, SCORES, Column, csv_bytes
from codec.comparison.defaults import DEFAULT_RATES
from codec.comparison.gaps import THIN_NOTE, Gap, gap_between
from codec.comparison.result import Result
from codec.comparison.tables import rates_in_words
from codec.contract.target import BYTES
from codec.measures.registry import MEASURES

BD_RANGE = rates_in_words(DEFAULT_RATES)
AGAINST = Column("against_file", *AGAINST_FILE, "")
BROWSERS = Column("in_browsers", "Browsers", "Whether current browsers open the file", "")
BD_RATE = Column(
    "bd_rate",
    "BD-rate %",
    "How many percent more bytes than the reference the codec needs for the same score, from its "
    f"files at {BD_RANGE}. Below zero is better",
    "",
)
#: What most people choose by comes first.
_FIRST = (COLUMN["nbytes"], AGAINST, BROWSERS, *SCORES, BD_RATE, COLUMN["quality"])
FIGURES = tuple(dict.fromkeys((*_FIRST, *COLUMNS)))


class Row(NamedTuple):
    candidate: Candidate
    result: Result | None
    remark: str  # in place of the figures if there is no result
    file_bytes: int | None = None
    gap: Gap | None = None
    misses: bool = False  # the result is only the nearest to the target

    @property
    def is_lossless(self) -> bool:
        """As opposed to a lossy file that happens to be exact."""
        result, choice = self.result, self.candidate
        has_mode = isinstance(choice, Choice) and choice.entry.lossless
        return has_mode and result is not None and result.exact and result.quality is None

    @property
    def title(self) -> str:
        has_both = isinstance(self.candidate, Choice) and self.candidate.entry.lossy
        return self.candidate.title + ", lossless" * (has_both and self.is_lossless)

    def value(self, column: Column) -> float | None:
        if self.result is None or column is BD_RATE:
            return self.gap.percent if self.gap else None
        if column is AGAINST:
            return self.file_bytes and self.result.nbytes / self.file_bytes
        return self.candidate.in_browsers if column is BROWSERS else column.value(self.result)

    def text(self, column: Column) -> str:
        if self.result is None or column is BD_RATE:
            return self.gap.text("") if self.gap else ""
        if column is AGAINST:
            return size_against(self.result.nbytes, self.file_bytes) if self.file_bytes else ""
        return (
            "yes" * self.candidate.in_browsers if column is BROWSERS else column.text(self.result)
        )


def rows_of(document: Document) -> list[Row]:
    """Each file once, however many ways lead to it."""
    rows: dict[object, Row] = {}
    for place in document.survey.places:
        row = _row(document, place)
        rows.setdefault(row.result.key if row.result else (place.candidate, row.remark), row)
    return sorted(rows.values(), key=lambda row: _rank(document, row))


def summary_of(document: Document, rows: list[Row]) -> str:
    """What the rows are held to and, at equal quality, which is the smallest."""
    results, common, reference = document.results, document.rate.common, document.survey.reference
    against = reference and f"BD-rate against {reference.title}, {BD_RANGE}"
    if not rows or common is None:
        return "" if rows else "The table needs an original and a codec."
    if not common.is_score:
        held = (
            f"at most {results.size_text(int(common.amount))}" if common.kind == BYTES else "whole"
        )
        return " · ".join(filter(None, (f"Lossy files: {held}", against)))
    goal = MEASURES[common.kind].goal(common.amount)
    reaching = [row for row in rows if row.result and not row.misses and _meets(row, document)]
    for_browsers = [row for row in reaching if row.candidate.in_browsers]
    so_far = " so far" * (not document.survey.has_rows)
    winners = {f"Smallest{so_far}": reaching}
    if for_browsers:
        winners = {f"Smallest for browsers{so_far}": for_browsers}
        winners |= {"of all": reaching} if reaching[0] is not for_browsers[0] else {}
    parts = [
        f"{words}: {best[0].title}, {results.size_text(best[0].result.nbytes)}"
        for words, best in winners.items()
        if best and best[0].result
    ]
    return " · ".join(filter(None, (*parts, f"at {goal}", against)))


def table_csv(document: Document) -> bytes:
    reference, judge = document.survey.reference, document.results.judge
    bd_rate = (reference.title if reference else "", judge.key)
    figures = (*COLUMNS, BD_RATE, AGAINST, BROWSERS)
    header = ("codec", *(f.key for f in figures), "bd_rate_against", "bd_rate_by", "remark")
    lines = ((r.title, *map(r.value, figures), *bd_rate, r.remark) for r in rows_of(document))
    return csv_bytes(header, lines)


def _row(document: Document, place: Place) -> Row:
    survey, candidate = document.survey, place.candidate
    answer = survey.answer_at(place)
    if answer is None:
        return Row(candidate, None, "cancelled; F5 resumes" if survey.cancelled else "measuring…")
    if (result := answer.result) is None or document.source is None:
        return Row(candidate, None, answer.problem)
    row = Row(candidate, result, "", document.source.file_bytes, misses=bool(answer.problem))
    gap = None if row.is_lossless else _gap(document, candidate)
    thin = THIN_NOTE if gap and gap.is_thin else ""
    remark = "; ".join(filter(None, (answer.problem, result.recipe, *result.remarks, thin)))
    return row._replace(remark=remark, gap=gap)


def _gap(document: Document, candidate: Candidate) -> Gap | None:
    """From the very files that `compare` makes by default."""
    survey, curves = document.survey, []
    for choice in (survey.reference, candidate):
        if not isinstance(choice, Choice) or choice not in survey.curves:
            return None
        answers = survey.answers_on(choice, DEFAULT_RATES) or []
        curves.append([each.result for each in answers if each.result and not each.problem])
    return gap_between(curves[0], curves[1], document.results.judge)


def _meets(row: Row, document: Document) -> bool:
    """A file of another program's, or a cut one, is what it is: it may not keep to the target."""
    common, result = document.rate.common, row.result
    if common is None or result is None:
        return False
    if common.is_score:
        return result.exact or (result.score(common.kind) or -math.inf) >= common.amount
    return common.kind != BYTES or result.nbytes <= common.amount


def _rank(document: Document, row: Row) -> tuple[int, float]:
    """Those that keep to the target come first: the smallest, or else the best scored."""
    result = row.result
    if result is None:
        return 2, 0
    if not _meets(row, document):
        return 1, result.nbytes
    if document.rate.equal_quality:
        return 0, result.nbytes
    score = result.score(document.results.judge.key)
    return 0, math.inf if score is None else -score
