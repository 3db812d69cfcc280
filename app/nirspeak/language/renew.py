"""Bringing the catalogues up to date with the English: python -m nirspeak.language.renew"""

import io
from collections.abc import Sequence

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from nirspeak.language.catalogue import ENGLISH, Reader, as_forms, languages, path_of, placeholders
from nirspeak.language.extract import Text, all_texts

HEADING = """\
# nirspeak: the {reader}'s texts in {name}.
# Model-made, and not reviewed by a speaker of the language.
# Keep each {{value}} as it is. docs/languages.md says more."""


def stored(language: str, reader: Reader) -> Catalog:
    """The catalogue as it is on disk, or an empty one."""
    if (path := path_of(language, reader)).is_file():
        return read_po(io.BytesIO(path.read_bytes()), abort_invalid=True)
    heading = HEADING.format(reader=reader, name=languages()[language])
    return Catalog(language, header_comment=heading, last_translator="model-made", language_team="none", fuzzy=False)


def renewed(old: Catalog, texts: Sequence[Text]) -> Catalog:
    """With an entry for each text and no other. Translations, their comments and fuzzy marks are kept."""
    new = Catalog(old.locale_identifier, header_comment=old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    new.project, new.version, new.msgid_bugs_address = "nirspeak", "", ""
    for text in texts:
        english = text.forms if len(text.forms) > 1 else text.forms[0]
        entry = new.add(english, locations=[(text.place, 0)], context=text.context or None)
        earlier = old.get(english, text.context or None)
        if earlier and as_forms(earlier.id) == text.forms:
            entry.string, entry.user_comments = earlier.string, earlier.user_comments
            entry.flags |= earlier.flags & {"fuzzy"}
        entry.flags.discard("python-format")  # Babel takes “95% interval” for one
    return new


def faults(catalogue: Catalog, texts: Sequence[Text]) -> list[str]:
    """A line for each entry that is missing, stale, or has other placeholders than the English."""
    wanted = {(text.context, text.forms) for text in texts}
    entries = {(entry.context or "", as_forms(entry.id)): entry for entry in catalogue if entry.id}
    lines = [f"stale: {forms[0]}" for _, forms in sorted(entries.keys() - wanted)]
    for key in sorted(wanted):
        english, entry = key[1], entries.get(key)
        if entry is None or entry.fuzzy or not all(as_forms(entry.string)):
            lines.append(f"missing: {english[0]}")
            continue
        allowed = [placeholders(form) for form in english]
        if any(placeholders(form) not in allowed for form in as_forms(entry.string)):
            lines.append(f"other placeholders: {english[0]}")
    return lines


def save(catalogue: Catalog, language: str, reader: Reader) -> None:
    """Without line numbers, which would change with every edit of the code."""
    with path_of(language, reader).open("wb") as file:
        write_po(file, catalogue, width=120, include_lineno=False)


def main() -> None:
    """Renew every catalogue, and say what is left to translate."""
    texts = all_texts()
    for language in [code for code in languages() if code != ENGLISH]:
        for reader in Reader:
            own = [text for text in texts if text.reader is reader]
            catalogue = renewed(stored(language, reader), own)
            save(catalogue, language, reader)
            print(f"{path_of(language, reader)}: {len(catalogue)} entries, {len(faults(catalogue, own))} to do")


if __name__ == "__main__":
    main()
