"""Which kind a table is. Names propose a reading, values can speak against it, and a doubt loads nothing."""

from collections.abc import Mapping
from dataclasses import replace

from shillscope_loaders.files.file import File
from shillscope_loaders.records.rows import Unrecognised, fold
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables import advice
from shillscope_loaders.tables.columns import fields_of, list_columns, map_kind
from shillscope_loaders.tables.evidence import Evidence
from shillscope_loaders.tables.reading import Case, Reading
from shillscope_tables.kinds import REQUIRED, SCHEMAS

# People use the names of the other tables for a post's fields too.
_POST_ALIASES = {"user_id": "author_id", "at": "created_at"}


def for_posts(given: Mapping[str, str]) -> dict[str, str]:
    return {_POST_ALIASES.get(field, field): value for field, value in given.items()}


def recognise(
    file: File,
    seen: Evidence,
    title: str,
    options: ReadOptions,
    chosen: Mapping[str, str],
    values: Mapping[str, str],
) -> Reading:
    as_posts = map_kind("posts", seen, for_posts(chosen), values)
    case = Case(seen, title, {**chosen, **values}, as_posts)

    def reading(kind: str) -> Reading:
        mapping = as_posts if kind == "posts" else map_kind(kind, seen, chosen, values)
        missing = case.missing(kind, mapping, is_sure=options.kind is not None)
        doubts = case.doubts(kind, mapping)
        if case.has_own_names(kind):
            return Reading(kind, mapping, missing, overruled=doubts)
        return Reading(kind, mapping, missing, doubts)

    if (
        options.kind == "users"
        and not chosen
        and case.text
        and reading("users").doubts
        and "handle" in as_posts
    ):
        return reading("posts")  # of which only the profiles are kept
    if options.kind:
        return reading(options.kind)
    kinds = [kind for kind in SCHEMAS if set(chosen) <= set(fields_of(kind))] or list(SCHEMAS)
    readings = [each for each in map(reading, kinds) if case.is_meant(each.kind, each.mapping)]
    if "posts" not in kinds and case.post_mark and all(each.missing or each.doubts for each in readings):
        readings += [reading("posts")] if set(for_posts(chosen)) <= set(fields_of("posts")) else []
    return _choose(file, case, readings or [reading(kinds[0])], options)


def _choose(file: File, case: Case, readings: list[Reading], options: ReadOptions) -> Reading:
    columns = list_columns(case.seen.columns)
    readings = sorted(readings, key=lambda each: _rank(case, each), reverse=True)
    first = readings[0]
    matched, complete, hinted, _ = _rank(case, first)
    if matched < 2 and not (complete and hinted and len(case.seen.columns) == 1):
        raise Unrecognised(
            f"{file.name}: no known format or table has the columns {columns}; "
            "name the table with --kind and its columns with --map FIELD=COLUMN"
            + advice.to_paste(file, case.seen, options, _likeliest(case, readings))
        )
    sound = [each for each in readings if not each.doubts and _rank(case, each)[0] >= min(matched, 2)]
    if first.doubts and (not sound or sound[0].missing):
        raise file.error(
            f"the columns {columns} are closest to a {first.kind} table, but {first.doubts[0]}; "
            "choose with --kind, and name columns with --map FIELD=COLUMN"
            + advice.to_paste(file, case.seen, options, _likeliest(case, readings))
        )
    best = sound[0]
    tied = [each.kind for each in sound if _rank(case, each) == _rank(case, best)]
    if len(tied) > 1:
        raise file.error(
            f"the columns {columns} fit {' and '.join(tied)} equally; "
            "choose with --kind, and name columns with --map FIELD=COLUMN"
            + advice.to_paste(file, case.seen, options, _likeliest(case, sound) if best.missing else best)
        )
    for doubt in best.overruled[:1]:
        file.note(f"It was read as {best.kind}, whose columns it has, although {doubt}.")
    return best


def _rank(case: Case, reading: Reading) -> tuple[int, bool, bool, int]:
    kind, mapping, complete = reading.kind, reading.mapping, not reading.missing
    complete &= kind != "posts" or "id" in mapping  # made-up ids are a last resort
    own = {column for field, column in mapping.items() if field in SCHEMAS[kind]}
    matched = len(own) + len(set(case.given).difference(mapping) & set(REQUIRED[kind]))
    if complete and kind in ("follows", "priors") and not _is_doubtful_follow(mapping):
        matched += 2  # their required columns mean nothing else, unlike a bare `id`
    names = case.seen.names | set(map(fold, case.given))
    # A handle is more often a profile's than a post's author, and text about a video a comment.
    usual = (
        "handle" in mapping if kind == "users" else kind == "comments" and bool(names & {"video", "videoid"})
    )
    return matched, complete, case.named[:1] == [kind], usual + (set(map(fold, REQUIRED[kind])) <= names)


def _is_doubtful_follow(mapping: Mapping[str, str]) -> bool:
    """Beside a user, `following` may be a count and `source` the app that posted."""
    ends = {fold(mapping.get(field, "")) for field in REQUIRED["follows"]}
    return ends <= {"user", "userid", "following", "source"}


def _likeliest(case: Case, readings: list[Reading]) -> Reading:
    """The reading to suggest, where none is good enough to load."""
    expected = case.named[:1]
    if case.text or any(map(case.seen.is_prose, case.seen.columns)):
        # Words that nothing marks as posts are more often comments.
        expected = ["posts"] if case.post_mark or expected == ["posts"] else ["comments", "posts"]
    elif len(case.seen.columns) <= 3 and not expected and len(readings[0].mapping) < 2:
        expected = ["follows"]
    by_kind = {each.kind: each for each in readings}
    fitting = sorted(
        (by_kind[kind] for kind in expected if kind in by_kind), key=lambda each: bool(each.doubts)
    )
    best = (fitting or readings)[0]
    return replace(best, missing=case.missing(best.kind, best.mapping, is_sure=True))
