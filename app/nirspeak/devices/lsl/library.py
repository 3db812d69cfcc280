"""Loading liblsl, which reads its configuration once, at the first call."""

import hashlib
import os
import socket
import uuid
from functools import cache
from typing import Any

from nirspeak.model.errors import InputError
from nirspeak.system import cpp_runtime
from nirspeak.system.home import config_folder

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


def source_id(stream_name: str) -> str:
    """The identity of one of our outlets, by which a recorder finds it again after a break.

    It is the same after a restart, and differs between computers and users, so that a recorder never takes up the
    next bed's stream. Laptops set up from one image may share a name, so the network adapter counts too.
    """
    here = f"{socket.gethostname()} {uuid.getnode()} {config_folder()}"
    return f"nirspeak-{hashlib.sha256(os.fsencode(here)).hexdigest()[:12]}-{stream_name}"


def in_use() -> bool:
    """Whether liblsl has been loaded, and so has read its configuration."""
    return bool(lsl.cache_info().currsize)


@cache
def lsl() -> Any:
    """The module pylsl, loaded and configured."""
    cpp_runtime.load_cpp_runtime()
    try:
        import pylsl
    except (ImportError, OSError, RuntimeError) as error:
        mend = f"Install pylsl again. {cpp_runtime.MEND}"
        raise InputError(f"The LSL library cannot be loaded ({error}). {mend}") from error
    if os.environ.get(LOCAL_VARIABLE):
        pylsl.set_config_content(LOCAL_CONFIGURATION)
    return pylsl
