#!/bin/sh
# Installs shaderscope for this user, with its menu entry. It also runs from where it is.

set -eu
cd "$(dirname "$0")"
data=${XDG_DATA_HOME:-$HOME/.local/share}
program=$HOME/.local/bin/shaderscope

install -D shaderscope "$program"
install -D -m 644 shaderscope.png "$data/icons/hicolor/128x128/apps/shaderscope.png"
mkdir -p "$data/applications"
# A desktop's PATH may lack that folder.
{ grep -v '^Exec=' shaderscope.desktop && echo "Exec=\"$program\" %F"; } >"$data/applications/shaderscope.desktop"
echo "Installed $program"
