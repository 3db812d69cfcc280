"""Loading liblsl, which reads its configuration once, at the first call."""

import os
from functools import cache
from typing import Any

from nirspeak.model.errors import InputError

LOCAL_VARIABLE = "NIRSPEAK_LSL_LOCAL"
LOCAL_CONFIGURATION = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -2
"""


def keep_local() -> None:
    """Neither look for streams on the network nor announce any there. It must come before any use of LSL."""
    os.environ[LOCAL_VARIABLE] = "1"


def in_use() -> bool:
    return bool(lsl.cache_info().currsize)


@cache
def lsl() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError) as error:
        raise InputError(f"The LSL library cannot be loaded ({error}). Install pylsl again.") from error
    if os.environ.get(LOCAL_VARIABLE):
        pylsl.set_config_content(LOCAL_CONFIGURATION)
    return pylsl
