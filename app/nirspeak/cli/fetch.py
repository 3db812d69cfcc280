"""`fetch`: download the public recordings that tests and benchmarks use."""

from argparse import Namespace

from nirspeak.cli.benchmarks.recordings.catalogue import cache_folder, public_files
from nirspeak.cli.benchmarks.recordings.fetch import GITHUB, credits_of, fetch


def fetch_recordings(options: Namespace) -> None:
    """Fills the cache, and says whose recordings they are."""
    files = public_files()
    for line in fetch(files, cache_folder(), options.mirror or GITHUB):
        print(line, flush=True)
    print(f"\n{credits_of(files)}\nThey are in {cache_folder()}")
