"""From bytes to text."""

import codecs
import re
import unicodedata
from itertools import islice

from sim.base.errors import InputError, quoted
from sim.networks.files.collector import Collector

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {"\ufeff".encode(name): name[:6] for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258"),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "mac-roman"),
)
# Icelandic, Estonian; Turkish; Polish, Czech and Slovak, Hungarian, Croatian; Lithuanian and Latvian.
_ALPHABETS = {
    **dict.fromkeys(["áæðéíóöúýþ", "äöõüšž"], "cp1252"),
    "âçğıi̇îöşûü": "cp1254",
    **dict.fromkeys(["ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "čćđšž"], "cp1250"),
    "āąčēėęģīįķļņšūųž": "cp1257",
}
# What the letters of those alphabets look like in cp1252, and Western names hardly have.
_NOT_WESTERN = re.compile(r"[ðþýûœÿ]|õ(?!e)|[ìù][a-z]|(?:iæ|ñ)\b")
_PLAIN = re.compile(r"[\x00-\x7f\xa0\u3000‘’“”–—°€«»]")
# Python also has codecs such as punycode and unicode-escape, in which nobody saves a file.
_FILE_CODEC = re.compile(r"utf-(8|16|32)|ascii|cp\d|iso8859|mac-|koi8|gb|big5|euc_|shift_jis|tis-")
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w.-]+)")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE_BYTES = 20_000


def check_encoding(encoding: object) -> str:
    try:
        name = codecs.lookup(encoding.strip()).name if isinstance(encoding, str) and len(encoding) < 40 else ""
    except (LookupError, ValueError):
        name = ""
    if not _FILE_CODEC.match(name):
        raise InputError(f"{quoted(encoding)} is not a known text encoding, such as utf-8, utf-16 or cp1252.")
    return name


def decode(data: bytes, collector: Collector) -> str:
    """The text with every line end as a line feed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or collector.choices.encoding or _unmarked_utf16(data) or _declared(data)
    sample = data[:_SAMPLE_BYTES].decode(encoding or "latin-1", "replace")
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // 25:
        raise InputError("it holds binary data, not text. Use a table, or a network file such as GraphML.")
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = _with_line_feeds(data[: error.start].decode(encoding or "utf-8", "replace")).count("\n") + 1
        if encoding not in (None, "utf-8", "utf-8-sig") or (encoding and not _is_mostly_utf8(data)):
            raise InputError(f"line {line} is not valid {encoding} text.") from None
        text, pages, reason = _decode_code_page(data)
        if not encoding:
            collector.guess("encoding", pages, f"Line {line} is not UTF-8 {reason}")
    # Joined files have marks in the middle, and old Windows tools end a file with Ctrl-Z.
    return _with_line_feeds(text).replace("\ufeff", "").replace("\0", "").rstrip("\x1a")


def _with_line_feeds(text: str) -> str:
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028"):
        text = text.replace(line_end, "\n")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if len(data) % 2 or max(even, odd) <= max(2, len(sample) // 10, 10 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _declared(data: bytes) -> str | None:
    name = check_encoding(found[1].decode()) if (found := _DECLARED.match(data)) else "utf-8"
    # An editor that saves UTF-16 as single bytes leaves the old declaration in place.
    return None if name.startswith("utf") else name


def _is_mostly_utf8(data: bytes) -> bool:
    valid = data.decode("utf-8", "ignore")
    stray_bytes = len(data) - len(valid.encode())
    # East Asian code pages form valid UTF-8 by chance, but seldom its accented Latin letters.
    needed = stray_bytes if re.search("[À-ÿ]", valid) else 4 * stray_bytes
    return len(valid) - len(valid.encode("ascii", "ignore")) >= needed


def _decode_code_page(data: bytes) -> tuple[str, list[str], str]:
    pages = _likely_code_pages(data)
    if not _is_mostly_utf8(data):
        return data.decode(pages[0]), pages, "and the file names no encoding, so check the letters in its labels."
    # UTF-8 with a few letters pasted in from a Western code page.
    pasted = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    text = data.decode("utf-8", "surrogateescape").translate(pasted)
    return text, ["utf-8", *pages], "like the rest, so its odd letters were read as cp1252."


def _likely_code_pages(data: bytes) -> list[str]:
    """Those that can decode the data, best first. Mac Roman decodes anything, so there is always one."""
    from charset_normalizer import from_bytes

    # In East Asian code pages, a letter's second byte may be a sign such as {.
    found = re.finditer(rb"(?<![A-Za-z])[A-Za-z]*(?:[\x80-\xff][@-{}~]?[A-Za-z]*){1,200}", data)
    words = [word[0][:200] for word in islice(found, 500)]
    sample = b" ".join(words)
    matches = from_bytes(sample, cp_isolation=[page.replace("-", "_") for page in _CODE_PAGES])
    ranked = [codecs.lookup(match.encoding).name for match in matches]
    letters = {page: _PLAIN.sub("", sample.decode(page, "replace")).lower() for page in _CODE_PAGES}
    # A few names are too little for statistics to tell the Latin code pages apart: take the commonest that fits.
    if 2 * sum(byte > 127 for byte in sample) <= sum(map(len, words)):
        is_western = not _NOT_WESTERN.search(sample.decode("cp1252", "replace").lower())
        fitting = [page for alphabet, page in _ALPHABETS.items() if {*letters[page]} <= {*alphabet}]
        western = ["cp1252"] * all(map(str.isalpha, letters["cp1252"]))
        ranked = [*(western if is_western else []), *fitting, *western, *ranked]
    pages = [page for page in dict.fromkeys([*ranked, *_CODE_PAGES]) if "\ufffd" not in data.decode(page, "replace")]
    # The wrong code page turns many letters into signs.
    signs = {page: sum(unicodedata.category(each)[0] not in "LM" for each in letters[page]) for page in pages}
    return sorted(pages, key=lambda page: 4 * signs[page] > len(letters[page]))
