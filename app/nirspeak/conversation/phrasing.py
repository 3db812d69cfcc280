"""How a selection is put to the participant, in their language."""

from dataclasses import dataclass

from nirspeak.conversation.spelling.alphabet import END, SPACE
from nirspeak.conversation.spelling.selection import Option, OptionKind, Selection
from nirspeak.language import said
from nirspeak.model.question import Question, yes_no

LONGEST_STEM = 30  # characters; a longer one is cut to its last words


@dataclass(frozen=True)
class Phrased:
    """A question, the phrases that say its text aloud, and the beginnings of the message that each option means."""

    question: Question
    speech: tuple[str, ...]
    meanings: tuple[tuple[str, ...], ...] = ()


def selecting(language: str, selection: Selection) -> Phrased:
    """The stem is put as a part of the question, since it is a guess. Its unfinished word is said letter by letter."""
    stem = _last_words(selection.stem)
    words, _, letters = stem.rpartition(SPACE)
    speech: tuple[str, ...]
    if letters:
        text = said(language, "After “{text}…”?", text=stem)
        speech = (said(language, "After:"), words, ", ".join(letters.upper()))
    elif words:
        text = said(language, "The word after “{text}”?", text=words)
        speech = (said(language, "The word after:"), words)
    else:
        text = said(language, "How does your message begin?")
        speech = (text,)
    options = tuple(_label(language, option) for option in selection.options)
    meanings = tuple(option.meanings for option in selection.options)
    return Phrased(Question(text, options), tuple(filter(None, speech)), meanings)


def reading_back(language: str, message: str) -> Phrased:
    """The yes/no question on a whole message, which ends with a full stop."""
    text = said(language, "Is this your message: “{text}”?", text=message.removesuffix(END))
    return Phrased(Question(text, yes_no(language)), (text,), ((message,), ("",)))


def calling(language: str) -> Phrased:
    """The first option calls. The second is a neutral word, at which there is nothing to do."""
    call, wait = said(language, "Call"), said(language, "Wait")
    text = said(language, "If you need someone, choose “{word}” each time that it comes.", word=call)
    return Phrased(Question(text, (call, wait)), (text,))


def first_menu(language: str) -> tuple[Question, str]:
    """What to ask someone who has called, and the option that asks to spell."""
    spell = said(language, "Spell")
    needs = said(language, "Pain"), said(language, "Position"), said(language, "Breathing or suction")
    return Question(said(language, "What do you need?"), (*needs, spell, said(language, "Nothing"))), spell


def _last_words(stem: str) -> str:
    while len(stem) > LONGEST_STEM and SPACE in stem.rstrip(SPACE):
        stem = stem.partition(SPACE)[2]
    return stem


def _label(language: str, option: Option) -> str:
    """Words are in quotes, so that none can be taken for one of the other labels."""
    match option.kind, option.parts:
        case OptionKind.END, _:
            return said(language, "That is all")
        case OptionKind.NONE, _:
            return said(language, "None of these")
        case OptionKind.LETTER, ("'",):
            return said(language, "Apostrophe")
        case OptionKind.LETTER, ("-",):
            return said(language, "Hyphen")
        case OptionKind.LETTER, (letter,):
            return said(language, "Just {letter}", letter=letter.upper() if len(letter.upper()) == 1 else letter)
        case OptionKind.RUN, (first, last):
            return _run_label(language, first.upper(), last.upper())
    return said(language, "“{words}”", words=SPACE.join(option.parts))


def _run_label(language: str, first: str, last: str) -> str:
    if first.isdigit():
        if first == last:
            return said(language, "Digit {digit}", digit=first)
        return said(language, "Digits {first} to {last}", first=first, last=last)
    if first == last:
        return said(language, "Letter {letter}", letter=first)
    return said(language, "Letters {first} to {last}", first=first, last=last)
