"""`decode`, `decoders` and `score`."""

import json
from argparse import Namespace
from dataclasses import asdict

from nirspeak.cli.answers import print_answer, print_notes, settings_changes
from nirspeak.conversation.wording import results as wording
from nirspeak.conversation.wording import scores
from nirspeak.decoding.registry import METHODS
from nirspeak.model.errors import InputError, naming
from nirspeak.review.analysis.permutation import permutation_p, right_answers, shuffled_right_answers
from nirspeak.storage.redecode import decode as decode_source
from nirspeak.storage.redecode import open_for_decoding
from nirspeak.storage.stored import read_session


def decode(options: Namespace) -> None:
    changes = settings_changes(options)
    for path in options.recordings:
        source = open_for_decoding(
            path, changes, table=options.events, single_trials=options.single_trials, length_unit=options.length_unit
        )
        print_notes(source)
        with naming(path):
            transcript = decode_source(source)
        for entry in transcript.entries:
            print_answer(path, source.stream.origin, entry, transcript, options.json)


def list_decoders(options: Namespace) -> None:
    for name, method in METHODS.items():
        print(f"{name:21}{method.summary}")


def score(options: Namespace) -> None:
    origin = read_session(options.session, look_for_damage=False).stream.origin
    source = open_for_decoding(options.session, settings_changes(options))
    print_notes(source)
    with naming(options.session):
        transcript = decode_source(source)
        if not (total := transcript.score).questions:
            raise InputError("None of its questions has a known answer. Run a known-answer check in the session.")
        shuffled = list(shuffled_right_answers(source, options.permutations))
        p = permutation_p(right_answers(source), shuffled) if shuffled else None
    if options.json:
        checks = [asdict(check.score) | {"passed": check.passed} for check in transcript.checks]
        print(json.dumps(asdict(total) | {"origin": origin, "checks": checks, "permutation_p": p}))
        return
    lines = [wording.BANNERS.get(origin), *scores.score_details(total), *map(scores.check_line, transcript.checks)]
    lines.append(f"Against {len(shuffled)} shuffled calibrations: {scores.p_value(p)}." if p else None)
    print("\n".join(filter(None, lines)))
