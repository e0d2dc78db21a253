"""Small damage to cells, JSON values, lines and bytes."""

import copy
from collections.abc import Iterator
from random import Random
from typing import Any

Place = tuple[Any, ...]  # the keys and indexes that lead to a JSON value

_TEXTS = (
    *("", " ", "NA", "null", "0", "-1", "007", "True", "1.5", "1e999", "nan", "1,234", "1.2K", "9.06E+17"),
    *("9" * 19, "9" * 30, "9" * 5000, "٣٤", "²", "1999", "45365.39", "2021-02-30", "31/12/2021", "1/2/21"),
    *("0001-01-01T00:00:00Z", "9999-12-31T23:59:59-23:59", "2021-03-28 02:30", "25:61", "2 years ago"),
    *("٢٠٢١-٠٣-٠٤", "[deleted]", "Total", "RT @oak: Owls", "RT @", "#", "@", "# a remark", "a b c: d"),
    *("http://", "https://[", "https://a.example/%zz#é", "www.xn--.com", "<a href=", "&#99999999;"),
    *('"', '\\"', "a,b", "a\nb", "a\rb", "\t", "\0", "\ufeff", "\ud83d", "😀", "İß", "^.*$", "*", "a+b"),
    *("[]", "{}", "{'id': 1}", "{'id': b'1', 1: ...}", "[{'id': ", 'c("a")', "User(id=1)", "=1+1"),
)
_KEYS = (
    *("id", "user_id", "post_id", "author_id", "text", "at", "date", "time", "type", "url", "links", "chat"),
    *("user", "user.id", "data", "comments", "replies", "error", "retweet_count", "retweeted_status"),
    *("is_retweet", "in_reply_to_status_id", "referenced_tweets", "handle", "followers_count", "avatar_url"),
    *("parent_id", "approximate", "place", "line", "1", "", "^.*$", "*", "a+b", "\ud83d"),
)
_VALUES: tuple[Any, ...] = (
    *(None, None, True, False, 0, -1, 1.5, 1e308, float("inf"), float("nan"), 2**63, 10**30),
    *([], {}, [None], [[]], [{}], ["a"], [1, {"id": 1}], {"id": None}, {"id": {"id": []}}),
)
_BYTES = (*(bytes([each]) for each in b'",;\t \n\r\0\\{}[]:#\x1a\xff\xc3'), b"\xef\xbb\xbf", b'""', b"\r\n")


def mutate_cells(rows: list[list[str]], rng: Random) -> None:
    row, column = rng.choice(rows[1:] or rows), rng.randrange(len(rows[0]))
    odd, cell = rng.choice(_TEXTS), slice(column, column + 1)
    match rng.randrange(9):
        case 0:
            for each in rows[1:]:
                each[cell] = [odd]
        case 1:
            rows[0][column] = rng.choice((*_KEYS, *rows[0]))
        case 2 if len(rows[0]) > 1:
            for each in rows:
                del each[cell]
        case 3:
            for each in rows:
                each.append(rng.choice(_KEYS) if each is rows[0] else rng.choice((odd, *each)))
        case 4:
            rows.append(list(row))
        case 5:
            row[cell] = [rng.choice(rng.choice(rows))]
        case 6:
            row[cell] = ["".join(row[cell]) + odd]
        case _:
            row[cell] = [odd]


def mutate_json(records: list[Any], rng: Random) -> Place:
    """Returns where."""
    everywhere = list(_places(records))
    # Most places are leaves, while the lists and objects near the top decide most.
    *path, key = place = rng.choices(everywhere, [1 / len(each) for each in everywhere])[0]
    holder = value_at(records, path)
    match rng.randrange(9):
        case 0 if path:
            del holder[key]
        case 1 if isinstance(holder, dict):
            holder[rng.choice((*_KEYS, key.upper()))] = holder.pop(key)
        case 2 if isinstance(holder, dict):
            holder[rng.choice(_KEYS)] = copy.deepcopy(rng.choice((*_VALUES, holder[key])))
        case 3:
            holder[key] = rng.choice(([holder[key]], {rng.choice(_KEYS): holder[key]}, str(holder[key])))
        case 4:
            holder[key] = copy.deepcopy(value_at(records, rng.choice(everywhere)))
        case 5 | 6:
            holder[key] = rng.choice(_TEXTS)
        case _:
            holder[key] = copy.deepcopy(rng.choice(_VALUES))
    return place


def mutate_lines(text: bytes, rng: Random) -> bytes:
    lines = text.split(b"\n")
    place, line = rng.randrange(len(lines)), rng.choice(lines)
    own = lines[place]
    lines[place : place + 1] = rng.choice(
        ([], [own, line], [own + line], [own[: len(own) // 2]], [b"", own], [_odd_line(rng), own])
    )
    return b"\n".join(lines)


def mutate_bytes(data: bytes, rng: Random) -> bytes:
    place = rng.randrange(len(data) + 1)
    start, rest = data[:place], data[place:]
    odd = rng.choice((rng.choice(_BYTES), rng.randbytes(1)))
    return start + rng.choice((b"", odd + rest, odd + rest[1:], rest[rng.randint(1, 20) :]))


def value_at(value: Any, path: Any) -> Any:
    for key in path:
        value = value[key]
    return value


def _odd_line(rng: Random) -> bytes:
    return rng.choice(_TEXTS).encode(errors="replace")


def _places(value: Any, path: Place = ()) -> Iterator[Place]:
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from _places(value[key], (*path, key))
