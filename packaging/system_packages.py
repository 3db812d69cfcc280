"""The Linux system libraries that Qt's wheels link to. They are installed where that is allowed."""

from __future__ import annotations

import ctypes
import os
import shutil
import subprocess
import sys

INSTALLERS = {
    "apt-get": ["apt-get", "install", "-y", "--no-install-recommends"],
    "dnf": ["dnf", "install", "-y"],
    "pacman": ["pacman", "-S", "--needed", "--noconfirm"],
}
# Each library's package for apt-get, dnf and pacman.
ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libX11", "libx11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libpulse.so.0": ("libpulse0", "pulseaudio-libs", "libpulse"),
    "libva.so.2": ("libva2", "libva", "libva"),
    "libva-drm.so.2": ("libva-drm2", "libva", "libva"),
    "libgssapi_krb5.so.2": ("libgssapi-krb5-2", "krb5-libs", "krb5"),
    "libbrotlidec.so.1": ("libbrotli1", "libbrotli", "brotli"),
}
DESKTOP = {
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util", "xcb-util"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
} | {
    f"libxcb-{name}.so.0": (f"libxcb-{name}0", "libxcb", "libxcb")
    for name in ("randr", "render", "shape", "shm", "xfixes")
}
TEST_PROGRAMS = {
    "dbus-daemon": ("dbus", "dbus-daemon", "dbus"),
    "parec": ("pulseaudio-utils", "pulseaudio-utils", "libpulse"),
    "pulseaudio": ("pulseaudio", "pulseaudio", "pulseaudio"),
    "Xvfb": ("xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb"),
}
TEST_LIBRARIES = {"libGLU.so.1": ("libglu1-mesa", "mesa-libGLU", "glu")}  # for PsychoPy


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_libraries(desktop: bool) -> None:
    if sys.platform == "linux":
        wanted = ALWAYS | DESKTOP if desktop else ALWAYS
        install({library: packages for library, packages in wanted.items() if not loads(library)})


def install_test_tools() -> None:
    """Tests start a private D-Bus, sound server and X server, and are skipped without them."""
    if sys.platform == "linux" and _as_administrator() is not None:
        missing = {program: packages for program, packages in TEST_PROGRAMS.items() if not shutil.which(program)}
        install(missing | {library: packages for library, packages in TEST_LIBRARIES.items() if not loads(library)})


def install_venv_module(version: str) -> None:
    """Debian keeps it apart from Python, in a package for each version such as 3.11."""
    install({"Python's venv module": (f"python{version}-venv", "python3-libs", "python")})


def install(missing: dict[str, tuple[str, str, str]]) -> None:
    """Exits with the exact command to run, if it may not run it itself."""
    if not missing:
        return
    manager = next((name for name in INSTALLERS if shutil.which(name)), None)
    if manager is None:
        sys.exit(f"nirspeak needs these, which your package manager can install: {', '.join(missing)}")
    packages = sorted({names[list(INSTALLERS).index(manager)] for names in missing.values()})
    commands = [["apt-get", "update"]] * (manager == "apt-get") + [INSTALLERS[manager] + packages]
    prefix = _as_administrator()
    if prefix is not None:
        print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr, flush=True)
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}  # the Python here may be too old for |
        results = [subprocess.run(prefix + command, stdout=sys.stderr, env=environment) for command in commands]
        if not results[-1].returncode:
            return
    line = " && ".join(" ".join(["sudo", *command]) for command in commands)
    sys.exit(f"nirspeak needs some system packages. Run this, then start it again:\n    {line}")


def _as_administrator() -> list[str] | None:
    """What to put before a command, or None if that would take a password."""
    if os.geteuid() == 0:
        return []
    allowed = shutil.which("sudo") and not subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode
    return ["sudo", "-n"] if allowed else None
