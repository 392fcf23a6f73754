"""What the commands print: messages, progress bars and tables."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager


def say(text: str) -> None:
    """A result, on standard output."""
    print(text)


def warn(text: str) -> None:
    """A refusal or a note, as one line on standard error."""
    print("planescope:", *text.splitlines(), file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """A progress callback whose bar shows on a terminal once the work has taken a second."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=1000, desc=label, bar_format=layout, delay=1, leave=False) as bar:

        def advance(fraction: float) -> None:
            bar.update(max(int(fraction * 1000) - bar.n, 0))

        yield advance


def format_table(rows: Sequence[Sequence[str]], left_columns: int = 1) -> str:
    """Aligned columns: the first `left_columns` to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if index < left_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )
    return "\n".join(lines)
