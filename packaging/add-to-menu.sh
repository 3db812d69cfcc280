#!/bin/sh
# Lists the packaged app, where it now lies, in this user's application menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/nirspeak.desktop"
    printf 'Exec="%s/nirspeak"\nIcon=%s/nirspeak.png\n' "$here" "$here"
} > "$menu/nirspeak.desktop"
echo "nirspeak is in the application menu."
