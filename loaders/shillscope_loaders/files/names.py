"""What a file's name says that its content lacks."""

import re

from shillscope_loaders.files.file import File

# Eleven characters of base 64 hold 64 bits, so only sixteen characters can come last.
_VIDEO = r"[A-Za-z0-9_-]{10}[AEIMQUYcgkosw048]"
_WORDS = re.compile(
    r"(?:[A-Z]{0,3}[a-z]{3,}+|[A-Z][a-z]{2}|[A-Z]{2,}+(?![a-z])|[a-z]{1,2}[_-]|v?\d++|[_-])+|.*(?i:comment|video|youtube|export).*"
)


def video_id_in(file: File) -> str | None:
    """The one YouTube video id in the file's name, if it cannot be taken for words or a date."""
    stem = file.base_name.split(".")[0]
    marked = re.search(rf"^videoinfo_({_VIDEO})_|\[({_VIDEO})\]", file.base_name)
    candidates = re.findall(rf"(?:^|(?<=[ _=-]))(?=({_VIDEO})(?:$|[ _-]))", stem)
    likely = {
        text
        for text in candidates
        if re.search("[A-Z]", text[1:]) and re.search("[a-z]", text) and not _WORDS.fullmatch(text)
    }
    if not marked and len(likely) != 1:
        return None
    video = (marked[1] or marked[2]) if marked else likely.pop()
    file.note(f"The video id {video} was taken from the file's name; --value post_id=ID gives another.")
    return video
