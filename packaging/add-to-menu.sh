#!/bin/sh
# Lists the bundle, from wherever it now lies, among the user's applications.
set -eu
here=$(dirname "$(readlink -f "$0")")
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
sed "s|FOLDER|$(printf %s "$here" | sed 's/[|&\\]/\\&/g')|" "$here/tribotherm.desktop" > "$menu/tribotherm.desktop"
echo "Added $menu/tribotherm.desktop"
