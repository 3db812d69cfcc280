"""The voices of Windows and macOS, through the programs that come with them. They have met only stand-ins.

Text reaches those programs in files, and never as part of a command.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from nirspeak.cues.clips import Clip, Voice
from nirspeak.system.process import NO_CONSOLE

ENGINE = "System"
PATIENCE_S = 60
_SYNTHESISER = (
    "[Console]::OutputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "$s = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
)
_LIST = "$s.GetInstalledVoices() | ForEach-Object { $_.VoiceInfo.Name + '  ' + $_.VoiceInfo.Culture.Name + '  #' }"
_SPEAK = (
    "$job = Get-Content -Raw -Encoding UTF8 -LiteralPath $env:NIRSPEAK_JOB | ConvertFrom-Json; "
    "$s.SelectVoice($job.voice); "
    "foreach ($each in $job.texts) { $s.SetOutputToWaveFile($each.path); $s.Speak($each.text) }; $s.Dispose()"
)


def _run(command: list[str], job: Path | None = None) -> str:
    environment = os.environ | {"NIRSPEAK_JOB": str(job)}
    done = subprocess.run(
        command, env=environment, capture_output=True, check=True, timeout=PATIENCE_S, creationflags=NO_CONSOLE
    )
    return done.stdout.decode(errors="replace")


def _powershell(script: str) -> list[str]:
    return ["powershell", "-NoProfile", "-NonInteractive", "-Command", _SYNTHESISER + script]


@cache
def voices(platform: str = sys.platform) -> list[Voice]:
    """None on Linux, whose speech service cannot render ahead of time."""
    command = {"darwin": ["say", "-v", "?"], "win32": _powershell(_LIST)}.get(platform)
    try:
        listing = _run(command) if command else ""
    except (OSError, subprocess.SubprocessError):
        return []
    found = re.findall(r"^(.+?)\s+([a-z]{2,3})[-_]\w+\s+#", listing, re.MULTILINE)
    return [Voice(ENGINE, name, name, language) for name, language in found]


def speak(voice: Voice, texts: Sequence[str], platform: str = sys.platform) -> list[Clip]:
    with tempfile.TemporaryDirectory() as folder:
        job, paths = Path(folder) / "job", [Path(folder) / f"{k}.wav" for k in range(len(texts))]
        if platform == "win32":
            items = [{"text": text, "path": str(path)} for text, path in zip(texts, paths, strict=True)]
            job.write_text(json.dumps({"voice": voice.key, "texts": items}), encoding="utf-8")
            _run(_powershell(_SPEAK), job)
        else:
            for text, path in zip(texts, paths, strict=True):
                job.write_text(re.sub(r"[\[\]]", " ", text), encoding="utf-8")  # brackets would be commands
                _run(["say", "-v", voice.key, "--data-format=LEI16@22050", "-o", str(path), "-f", str(job)])
        return [Clip.read(path) for path in paths]
