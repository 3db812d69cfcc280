"""Texts in two people's languages: the operator's and the participant's.

Write each text in English, as a whole sentence with named values, and pass it through `tr` or `said`. The operator's
language belongs to the process. The participant's is always passed in, so a conversation depends on no global state.
"""

from nirspeak.language.catalogue import ENGLISH, languages
from nirspeak.language.operator import in_english, later, operator_language, set_operator_language, tr, tr_n
from nirspeak.language.participant import said, said_n, to_say

__all__ = [
    "ENGLISH",
    "in_english",
    "languages",
    "later",
    "operator_language",
    "said",
    "said_n",
    "set_operator_language",
    "to_say",
    "tr",
    "tr_n",
]
