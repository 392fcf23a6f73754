"""Small pieces of the HTML report. What they return is markup, with any text escaped."""

from collections.abc import Collection, Iterable, Sequence
from html import escape

from codec.comparison.findings import Findings


def title_of(comparison: Findings, codec: str) -> str:
    return escape(comparison.title(codec))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def cell(markup: str, kind: str = "") -> str:
    return f'<td class="{kind}">{markup}</td>' if kind else f"<td>{markup}</td>"


def bar(start: float, end: float, kind: str = "") -> str:
    """A cell with a bar between two fractions of its width."""
    place = f"margin-left:{min(start, end):.1%};width:{abs(end - start):.1%}"
    return cell(f'<div class="{kind}" style="{place}"></div>', "bar")


def table(
    headings: Iterable[tuple[str, str]],
    rows: Sequence[Sequence[str]],
    group_starts: Collection[int] = (),
    kind: str = "figures",
) -> str:
    """`headings` are titles with their tooltips, and `rows` hold cells."""
    head = "".join(
        f'<th title="{escape(tip)}">{escape(title)}</th>' if tip else f"<th>{escape(title)}</th>"
        for title, tip in headings
    )
    body = "\n".join(
        ('<tr class="group">' if index in group_starts else "<tr>") + "".join(row) + "</tr>"
        for index, row in enumerate(rows)
    )
    return (
        f'<div class="scroll"><table class="{kind}"><thead><tr>{head}</tr></thead>\n'
        f"<tbody>{body}</tbody></table></div>"
    )
