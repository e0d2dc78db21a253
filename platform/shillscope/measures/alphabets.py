"""Letters that stand in for others: decorative alphabets, and look-alikes from other scripts."""

import re
import unicodedata
from functools import cache

# Character classes for regular expressions, without their brackets.
STYLED = (
    r"\U0001d400-\U0001d7ff\u2102\u210a-\u2113\u2115\u2119-\u211d\u2124\u2128\u212c-\u2134"  # mathematical
    r"\uff10-\uff19\uff21-\uff3a\uff41-\uff5a"  # full-width
    r"\u2460-\u2468\u24b6-\u24ea\u24ff\u2776-\u2792\U0001f130-\U0001f189"  # in circles and squares
    r"\u1d00-\u1d22\u0262\u0274\u0280\u028f\u0299\u029c\u029f\ua730\ua731\u1d2c-\u1d5b"  # small and raised
    r"\u0332-\u036f\u0489\u20d0-\u20ff"  # strokes and keycaps, which no spelling uses
)
# Alphabets with letters that pass for Latin ones. Other scripts run into Latin words in honest writing.
# So does most of Greek, in science.
BORROWED = r"\p{Cyrillic}ΑΒΕΖΗΙΚΛΜΝΟΡΤΥΧου\p{Armenian}\p{Coptic}\p{Cherokee}\p{Lisu}\p{Carian}\p{Lycian}"

# Lower case, since text is folded first. Folded text is only compared, so honest words lose nothing.
LOOKALIKES = dict(
    zip("авекмнорстухіјѕԁԛԝһяαβεζηικμνορτυχλɡı", "abekmhopctyxijsdqwhrabezhikmvoptyxagi", strict=True)
)
FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x30, 0x7B)}

_WITHOUT_PLAIN_FORM = (
    (0x262, 0x29F), (0x1D00, 0x1D22), (0xA730, 0xA731), (0x24FF, 0x24FF), (0x2776, 0x2792), (0x1F150, 0x1F189)
)  # fmt: skip
_DIGIT_BLOCKS = (0x660, 0x1820)  # from Arabic to Mongolian


@cache
def plain_forms() -> dict[str, str]:
    """The letters and digits that Unicode's own normalisation leaves as they are, by their Unicode names."""
    forms = {}
    for first, last in _WITHOUT_PLAIN_FORM:
        for character in map(chr, range(first, last + 1)):
            name = unicodedata.name(character, "")
            if letter := re.search(r"(?:SMALL CAPITAL|CAPITAL LETTER) (\w)$", name):
                forms[character] = letter[1]
            elif character.isdigit():
                forms[character] = str(unicodedata.digit(character))
    digits = filter(str.isdecimal, map(chr, range(*_DIGIT_BLOCKS)))
    return forms | {digit: str(int(digit)) for digit in digits}
