#!/usr/bin/env bash
# Unpacks Debian's Chromium, with the libraries and the font that this machine lacks, into OUT/chromium for the report's tests.
#
#   fetch-browser.sh OUT
set -euo pipefail
# shellcheck source=native/apt.sh
. "$(dirname "$0")/../native/apt.sh" chromium "${1:?usage: fetch-browser.sh OUT}"

# Nothing is drawn on a graphics card, so its drivers are left out.
mapfile -t lacking < <(private_apt apt-get -o Dir::State::status=/var/lib/dpkg/status -s --no-install-recommends install chromium |
    awk '$1 == "Inst" && $2 ~ /^lib/ && $2 != "libc6" && $2 !~ /llvm|mesa|libz3/ { print $2 }')
unpack chromium chromium-common fonts-dejavu-core "${lacking[@]}"
mv "$root"/usr "$stage"/

cat >"$stage/fonts.conf" <<'END'
<fontconfig><dir prefix="relative">usr/share/fonts</dir><cachedir prefix="xdg">fontconfig</cachedir>
<alias><family>sans-serif</family><prefer><family>DejaVu Sans</family></prefer></alias>
<alias><family>system-ui</family><prefer><family>DejaVu Sans</family></prefer></alias></fontconfig>
END
cat >"$stage/chromium" <<'END'
#!/usr/bin/env bash
here=$(dirname "$0")
libraries=$here/usr/lib/$(uname -m)-linux-gnu
LD_LIBRARY_PATH=$libraries:$libraries/pulseaudio:$here/usr/lib/chromium FONTCONFIG_FILE=$here/fonts.conf exec "$here/usr/lib/chromium/chromium" "$@"
END
chmod +x "$stage/chromium"
"$stage/chromium" --version
finish
