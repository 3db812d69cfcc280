"""Telling which code page a text was saved in, when it is not Unicode.

A list of questions has so few accented letters that statistics alone often err. So this computer's own code page, or
else the Western one, is assumed as long as the text looks right in it. Any other must first give words that some
language could spell. Only then does the detector's ranking count, and a close call is refused.
"""

# ruff: noqa: RUF001 - letters and signs that look alike are this file's subject

import codecs
import locale
import re
import unicodedata
from contextlib import suppress

from nirspeak.formats.files import western
from nirspeak.model.errors import InputError

WESTERN = "cp1252"
NAMES = {
    WESTERN: "Western Windows",
    "cp1250": "Central European Windows",
    "cp1251": "Cyrillic Windows",
    "cp1253": "Greek Windows",
    "cp1254": "Turkish Windows",
    "cp1255": "Hebrew Windows",
    "cp1256": "Arabic Windows",
    "cp1257": "Baltic Windows",
    "cp874": "Thai Windows",
    "cp932": "Japanese Shift JIS",
    "gb18030": "Chinese GBK",
    "big5": "Chinese Big5",
    "cp949": "Korean Windows",
    "mac-roman": "Western Macintosh",
    "cp850": "Western DOS",
    "cp852": "Central European DOS",
    "cp866": "Cyrillic DOS",
    "iso8859-2": "Central European ISO",
    "koi8-r": "Cyrillic KOI8",
}
# The letters beyond ASCII that one language uses. Any may borrow é.
ALPHABETS = (
    *western.ALPHABETS,
    *("ąćęłńóśźż", "áčďěíňóřšťúůýž", "áäčďíĺľňóôŕšťúýž", "áíóöőúüű", "čćđšž"),
    *("ăâîşţ", "âçğıîöşûüi̇", "ąčęėįšųūž", "āčēģīķļņšūž"),
)
PUNCTUATION = "\xa0¡¿«»°€£§©®™±×½¼¾µ·´‘’‚“”„–—…•"
# What letters of another code page turn into, and no language writes: a letter beside a digit, Czech ě after
# any but its few consonants, Icelandic þ before most consonants, and French û before any but its few.
MISSPELT = re.compile(r"[^\W\0-\x7fºªµ½¼¾]\d|[^bdfmnptv]ě|þ[bdfghklmnpst]|û[bfgjkvz]", re.IGNORECASE)
CLEAR_LEAD = 1.15
# Few programs still save the first five. And most Chinese text is also a row of valid Korean syllables.
WEIGHTS = dict.fromkeys(("mac-roman", "cp850", "cp852", "cp866", "koi8-r"), 0.7) | {"cp949": 0.4}
SAMPLE_BYTES = 20_000


def decode_code_page(data: bytes) -> tuple[str, str]:
    """The text, and its code page's name in words."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:SAMPLE_BYTES]
    sample = sample.rpartition(b"\n")[0] if len(sample) == SAMPLE_BYTES and b"\n" in sample else sample
    page = _choose(sample, codecs.lookup(locale.getencoding()).name)
    try:
        return data.decode(page), NAMES.get(page, page)
    except UnicodeDecodeError as error:
        raise InputError("It mixes several encodings. Save it as UTF-8.") from error


def _choose(sample: bytes, own: str) -> str:
    """The assumed code page if the text looks right in it, or in no other. Otherwise the likeliest."""
    texts: dict[str, str] = {}
    for page in [*([own] if own.startswith(("cp", "gb")) else []), *NAMES]:
        with suppress(UnicodeDecodeError):
            texts[page] = sample.decode(page)
    assumed = own if own in texts else WESTERN
    looks_right = western.is_plainly_western if assumed == WESTERN else _could_be_words
    if assumed in texts and looks_right(texts[assumed]):
        return assumed
    as_utf8 = [character for character in sample.decode(errors="replace") if not character.isascii()]
    if as_utf8.count("\ufffd") <= len(as_utf8) / 2:
        raise InputError("It seems to be UTF-8 text with a stray byte in it. Save it as UTF-8 again.")
    spelt: dict[str, str] = {}  # the first code page that gives each text
    for page, text in texts.items():
        if _could_be_words(text):
            spelt.setdefault(text, page)
    if not spelt and assumed in texts and (assumed != WESTERN or western.could_be_western(texts[assumed])):
        return assumed
    return _likeliest(sample, spelt)


def _likeliest(sample: bytes, readings: dict[str, str]) -> str:
    """A code page must clearly lead, unless it is the Western one."""
    found = _scores(sample) if len(readings) > 1 else {}
    scores = {text: found.get(text, 0.0) * WEIGHTS.get(page, 1.0) for text, page in readings.items()}
    ranked = sorted(readings, key=lambda text: -scores[text])
    if len(ranked) == 1:
        return readings[ranked[0]]
    close = [text for text in ranked if scores[text] * CLEAR_LEAD >= scores[ranked[0]]]
    pages = [readings[text] for text in close]
    if "cp1255" in readings.values() and pages == ["cp1251"] and ranked[0].islower():
        pages.append("cp1255")  # Hebrew's letters are Cyrillic's small ones
    if len(pages) == 1:
        return pages[0]
    if pages[:1] == [WESTERN]:
        return WESTERN
    doubt = f" It could be {' or '.join(NAMES.get(page, page) for page in pages[:3])} text." if pages else ""
    raise InputError(f"Its encoding cannot be told.{doubt} Save it as UTF-8; Excel calls that “CSV UTF-8”.")


def _scores(sample: bytes) -> dict[str, float]:
    """The detector's confidence in each reading."""
    import chardet  # it is slow to load, and seldom needed

    scores: dict[str, float] = {}
    for guess in chardet.detect_all(sample, ignore_threshold=True):
        with suppress(UnicodeDecodeError, LookupError):
            scores.setdefault(sample.decode(guess["encoding"] or "ascii"), guess["confidence"])
    return scores


def _could_be_words(text: str) -> bool:
    """One script, and one alphabet a line, with no odd sign, and no capital or opening mark within a word."""
    others = {character for character in text if not character.isascii() and character not in PUNCTUATION}
    letters = {character for character in others if unicodedata.category(character)[0] in "LM"}
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters - set("ºª")}
    if scripts & {"CJK", "HANGUL", "HIRAGANA", "KATAKANA"}:
        signs_fit = all(unicodedata.category(sign)[0] in "PZS" for sign in others - letters)
        scripts_fit = "HALFWIDTH" not in scripts and not {"HANGUL", "LATIN"} <= scripts
        return signs_fit and scripts_fit and not re.search(r"[a-z][^\0-\u2fff](?![^\0-\x7f])", text)
    if others - letters - set("؟،؛־\u200e\u200f") or len(scripts) > 1:
        return False
    if re.search(r"[^\W\d_][¡¿„‚£§©±×½¼¾°€•™®«»“”†]+[^\W\d_]|[^\W\d_][¡¿„‚§]", text):
        return False
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    if any(word != word.upper() and word[1:] != word[1:].lower() for word in words):
        return False
    if scripts <= {"LATIN"}:
        lines = [set("".join(letters & set(line)).lower()) - {"é"} for line in text.splitlines()]
        spelt = all(any(used <= set(alphabet) for alphabet in ALPHABETS) for used in lines)
        return spelt and not MISSPELT.search(text) and not re.search(r"[^\W\0-\x7f]{5}", text)
    return all(not re.search("[A-Za-z]", word) for word in words) and any(len(word) > 1 for word in words)
