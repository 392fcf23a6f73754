"""What a side, a curve or a row of the table is made with."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from codec import catalog
from codec.contract.entry import Entry


class Choice(NamedTuple):
    """A codec of the catalog, and those of its options that are not at their defaults."""

    name: str
    changes: tuple[tuple[str, Any], ...] = ()

    @property
    def entry(self) -> Entry:
        return catalog.find(self.name)

    @property
    def is_codec(self) -> bool:
        return self.name in catalog.CODECS

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.changes)

    @property
    def title(self) -> str:
        titles = {option.name: option.title.lower() for option in self.entry.options}
        changed = ", ".join(f"{titles[name]} {value}" for name, value in self.changes)
        return f"{self.entry.title} ({changed})" if changed else self.entry.title

    def with_options(self, options: Mapping[str, Any]) -> "Choice":
        given = self.options | dict(options)
        offered = (option for option in self.entry.options if option.choices)
        pairs = ((option, given.get(option.name, option.default)) for option in offered)
        return Choice(self.name, tuple((o.name, v) for o, v in pairs if v != o.default))


ORIGINAL = Choice("<original>")
#: The opened file itself, when it is a compressed one.
FILE = Choice("<file>")
