"""JSON of no known format as tables: its records, the lists in them, or both. No list goes unmentioned."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from shillscope_loaders.files.file import File
from shillscope_loaders.records import nested
from shillscope_loaders.records.containers import Json
from shillscope_loaders.records.json_records import Records
from shillscope_loaders.records.json_table import Select, json_table, only_list
from shillscope_loaders.records.rows import fold
from shillscope_loaders.records.synonyms import kinds_named
from shillscope_loaders.source import InputError, ReadOptions
from shillscope_loaders.tables.plain import PlainTable

_DEPTH = 3
_ANY_ROWS = ("data", "items", "rows", "results", "records", "list", "messages", "ids")
_MESSAGES = (["comments"], ["posts"])


@dataclass
class JsonLists:
    file: File
    json: Json
    options: ReadOptions
    _read: set[str] = field(default_factory=set)
    _met: set[str] = field(default_factory=set)  # the lists beside those that are read

    def tables(self) -> list[PlainTable]:
        return self._tables(lambda batch: batch, "", 0)

    def unread(self, tables: list[PlainTable]) -> set[str]:
        """Complete once the tables' rows are read."""
        return self._met.union(*(each.table.unread_lists for each in tables)) - self._read

    def _tables(self, select: Select, key: str, depth: int) -> list[PlainTable]:
        records = select(self.json.first)
        items = records.items[:200]
        title = key if kinds_named(key) else ""
        replies = nested.reply_keys(items, title or self.file.base_name) if len(items) > 1 or depth else []
        sizes = nested.lists_in(items) if depth < _DEPTH else {}
        lists = sorted((path for path in sizes if path[0] not in replies), key=lambda path: -sizes[path])
        if lists and only_list(records, self.options) and not kinds_named(lists[0][-1]):
            return self._inside(select, lists[0], depth, is_main=True)

        own, fault = None, None
        try:
            table = json_table(
                self.file, self.json, self.options, lambda batch: nested.with_replies(select(batch), replies)
            )
            own = PlainTable(self.file, replace(table, sheet=title), self.options)
        except InputError as error:
            fault = error
        named = [path for path in lists if kinds_named(path[-1])]
        rows = named or [path for path in lists if fold(path[-1]) in _ANY_ROWS or len(items) == 1]
        if own and not (rows and _says_little(own, len(items))):
            if self.options.kind or self.options.columns:
                return [own]
            messages = [path for path in named if kinds_named(path[-1])[:1] in _MESSAGES]
            return [own, *self._beside(select, messages, depth)]
        if not rows:
            raise fault or self.file.error("it holds no table")
        wanted = [path for path in rows if self.options.kind in kinds_named(path[-1])]
        main = (wanted or rows)[0]
        others = [] if self.options.kind or self.options.columns else [path for path in named if path != main]
        return [*self._inside(select, main, depth, is_main=True), *self._beside(select, others, depth)]

    def _inside(self, select: Select, path: nested.Path, depth: int, is_main: bool) -> list[PlainTable]:
        def members(batch: Records) -> Records:
            batch = select(batch)
            self._met.update(map(".".join, nested.lists_in(batch.items[:200])))
            return nested.rows_at(batch, path, keep_others=is_main)

        tables = self._tables(members, path[-1], depth + 1)
        self._read.add(".".join(path))
        return tables

    def _beside(self, select: Select, paths: list[nested.Path], depth: int) -> Iterator[PlainTable]:
        """The further lists that hold what their keys say. The others are named as not read."""
        for path in paths:
            name = ".".join(path)
            self._met.add(name)
            try:
                tables = self._inside(select, path, depth, is_main=False)
            except InputError:
                continue
            if tables[0].kind in kinds_named(path[-1]):
                yield from tables
            else:
                self._read.discard(name)


def _says_little(own: PlainTable, records: int) -> bool:
    """A chat or a page that only holds a list has an id and a name, but is no account or post."""
    if own.kind == "posts":
        return "author_id" not in own.mapping and (records == 1 or "created_at" not in own.mapping)
    return own.kind == "users" and set(own.mapping) <= {"id", "name", "bio", "created_at", "observed_at"}
