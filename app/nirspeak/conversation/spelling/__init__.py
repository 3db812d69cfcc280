"""Spelling a message by choosing among a few options at a time. It has no thread, clock or Qt.

Start with `speller.Speller`. It is given a `predictor.Predictor`, and hands out `selection.Selection`s.
"""
