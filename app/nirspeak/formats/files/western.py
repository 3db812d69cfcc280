"""Whether a text that was read as Western Windows (code page 1252) was really saved in something else.

A short list gives a detector too little to go on: it takes “Crêpe” for Polish “Crępe”. So Western text is believed
until it shows one of the traces that other code pages leave in it.
"""

# ruff: noqa: RUF001, RUF003 - letters and signs that look alike are this file's subject

import re

# The letters beyond ASCII that one Western language uses. Any may borrow é.
ALPHABETS = (
    *("àâçèêëîïôœùûüÿ", "äöüß", "áíñóúüºª", "àáâãçêíóôõúüºª", "àèìíòóùúºª", "àçèíïòóúü", "áèëïóöü"),
    *("åäöšž", "æøå", "áðíóúýþæö", "äõöüšž"),
)
LETTER = "[A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽžŸ]"
# Other scripts give long runs of accented letters, and UTF-8 gives pairs such as “Ã©”.
NEVER_WESTERN = re.compile("[^\0-\x7f]{4}|[ÂÃ][\xa0-\xbf]|â€")
TRACES = (
    # Signs where another code page has letters: Polish ł, ą and ż, Slovak ľ, Romanian ş, and DOS's and Mac's vowels
    f"{LETTER}[¹¿¡¼¾„‚]|(?<!m)(?<={LETTER})³|[¹³£º]{LETTER}|{LETTER}[“”•§°]{LETTER}",
    f"{LETTER}[¥¯‰ƒ†‡ˆ˜¤¦¨¬¶¸]|[¥¯‰ƒ†‡ˆ˜¤¦¨¬¶¸]{LETTER}",
    "[a-z][À-ÖØ-ÞŒŠŽ]|Ÿ",  # a capital within a word
    r"[aeioy]æ|œ\b|[Œœ](?:[wpm]|ci)|ñ(?![aeiouáéíóú])|ê(?:cz|dz|k)|\b[cs]iê\b",  # Polish ć, ś, ń and ę
    r"[Èè](?:[aeou]|i[^aex])|[Èè]t[eiy]\b|[bdmnptvDMNPTV]ì[a-z]|[bdpt]ø[ei]",  # Czech č, ě and ř
    "û[bfgjkvz]",  # Hungarian ű
    r"ã[bcdfglmnprtv]|[cu]ã\b|\b[MmVv]ã\b",  # Romanian ă
    r"\b[À-ÖØ-öø-ÿ]{3}\b",  # a short word of another script
)
_TRACE = re.compile("|".join(TRACES))


def could_be_western(text: str) -> bool:
    """False only for what no Western text looks like."""
    return not NEVER_WESTERN.search(text)


def is_plainly_western(text: str) -> bool:
    """Whether it shows no trace of another code page. Each word may be of a language of its own, as names are."""
    words = re.findall(f"{LETTER}+", text.lower())
    spelt = all(_in_one_alphabet(word) for word in words if not word.isascii())
    return spelt and could_be_western(text) and not _TRACE.search(text) and not _has_odd_company(text.lower())


def _in_one_alphabet(word: str) -> bool:
    accented = {letter for letter in word if not letter.isascii()} - {"é"}
    return any(accented <= set(alphabet) for alphabet in ALPHABETS)


def _has_odd_company(text: str) -> bool:
    """Whether letters of Icelandic, Estonian or Portuguese come in the wrong company."""
    turkish = re.search("[ýðþ]", text) and not re.search("[áíóúæ]", text)  # ı, ğ and ş; also Romanian ţ
    hungarian = re.search("õ(?!e)", text) and "ä" not in text  # ő
    slavic_or_baltic = re.search("[šž]", text) and re.search("[âèêìîòùûø]", text)
    romanian = "ã" in text and "î" in text
    return bool(turkish or hungarian or slavic_or_baltic or romanian)
