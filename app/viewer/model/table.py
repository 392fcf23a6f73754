"""The table of the surveyed codecs at the slider's size."""

from typing import NamedTuple

from app.viewer.model.choice import Choice
from app.viewer.model.survey import Survey
from codec.comparison.columns import COLUMNS, Column, csv_bytes
from codec.comparison.measuring import bd_rate_of

BD_RATE = Column(
    "bd_rate",
    "BD-rate %",
    "How many percent more bytes than the reference the codec needs for the same PSNR, "
    "averaged over both curves. Below zero is better",
    "+.1f",
)
FIGURES = (*COLUMNS, BD_RATE)


class Row(NamedTuple):
    choice: Choice
    values: tuple[float | None, ...]  # one for each of FIGURES; none at all with a remark
    remark: str


def rows_of(survey: Survey) -> list[Row]:
    return [_row(survey, choice) for choice in survey.entrants]


def table_csv(survey: Survey) -> bytes:
    reference = survey.reference.title if survey.reference else ""
    header = ("codec", *(figure.key for figure in FIGURES), "bd_rate_against", "remark")
    blank = (None,) * len(FIGURES)
    rows = ((r.choice.title, *(r.values or blank), reference, r.remark) for r in rows_of(survey))
    return csv_bytes(header, rows)


def _row(survey: Survey, choice: Choice) -> Row:
    result, reference = survey.row(choice), survey.reference
    if result is None or isinstance(result, str):
        return Row(choice, (), result or "measuring…")
    bd_rate = None
    if reference is not None and {choice, reference} <= survey.finished:
        bd_rate = bd_rate_of(survey.curves.get(reference, ()), survey.curves.get(choice, ()))
    values = (*(column.value(result) for column in COLUMNS), bd_rate)
    return Row(choice, values, "; ".join(result.notes))
