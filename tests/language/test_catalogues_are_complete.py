"""Every text has a translation in every language. To mend a failure, see docs/languages.md."""

import pytest

from nirspeak.language import languages
from nirspeak.language.catalogue import Reader
from nirspeak.language.extract import all_texts
from nirspeak.language.renew import faults, stored


@pytest.fixture(scope="module")
def texts():
    return all_texts()


@pytest.mark.parametrize("reader", Reader)
@pytest.mark.parametrize("language", list(languages())[1:])
def test_no_entry_is_missing_stale_or_has_other_placeholders(texts, language, reader):
    own = [text for text in texts if text.reader is reader]
    assert len(own) > 100
    assert faults(stored(language, reader), own) == []
