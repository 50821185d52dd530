#!/bin/sh
# Double-click to install or upgrade kmeans_xl on a Mac. A folder given as an argument takes the place of ~/Library.
# This finds a Python, and support/installer.py does the rest.
# The checksums are those in src/download/checksum/known-checksums.json of github.com/astral-sh/setup-uv.
uv_release=0.12.5
uv_sha256_arm=5bb0e5fe008a773c3dbcb97ff79cd89e1241464fe9d2f986d52ad8f1b037bd62
uv_sha256_intel=b3b2137477cf96c9686ebfb71524614cec780c673fd73e59bce099aef02e70e8
here=$(cd "$(dirname "$0")" && pwd)
installer="$here/support/installer.py"
target="${1:-$HOME/Library}/kmeans-xl"

finish() {
  printf 'Press Return to close. '
  read -r _
  exit "$1"
}

install_with_any_python() {
  for name in "python$tested" "$target"/python/cpython-*/bin/python3 python3; do
    python=$(command -v "$name") || continue
    # Apple's own is too old, and starting it offers to download the developer tools.
    if [ "$python" != /usr/bin/python3 ] && "$python" "$installer" --check >/dev/null 2>&1; then
      "$python" "$installer" "$target"
      finish $?
    fi
  done
}

fetch_python() {
  case $(uname -m) in
    arm64) processor=aarch64 sha256=$uv_sha256_arm ;;
    *) processor=x86_64 sha256=$uv_sha256_intel ;;
  esac
  uv="$target/uv"
  mkdir -p "$uv" && curl -fL -o "$uv/uv.tar.gz" \
    "https://github.com/astral-sh/uv/releases/download/$uv_release/uv-$processor-apple-darwin.tar.gz" || return
  if [ "$(shasum -a 256 <"$uv/uv.tar.gz")" != "$sha256  -" ]; then
    echo "The download of uv does not have the checksum that it should, so it was not started. A proxy may have replaced it."
    by_hand
  fi
  tar -xf "$uv/uv.tar.gz" -C "$uv" --strip-components 1 || return
  # uv starts this tool for a step that we do not need, and Apple's own offers to download the developer tools.
  printf '#!/bin/sh\nexit 1\n' >"$uv/install_name_tool" && chmod +x "$uv/install_name_tool"
  # Only the system knows the certificate of a proxy that inspects TLS.
  PATH="$uv:$PATH" UV_SYSTEM_CERTS=true UV_PYTHON_INSTALL_DIR="$target/python" "$uv/uv" python install --no-bin "$tested"
}

by_hand() {
  echo "You can also install Python $tested from python.org. Then start this installer again."
  finish 1
}

if [ ! -f "$installer" ] || [ ! -f "$here/../pyproject.toml" ]; then
  echo "The rest of kmeans_xl is not here. Unpack the whole download, and start the installer from there."
  finish 1
fi
read -r tested <"$here/support/python-version.txt"
install_with_any_python

echo "kmeans_xl needs Python $tested, with which it is tested. None was found."
printf 'Type y to download one for kmeans_xl alone, with the tool uv (about 50 MB): '
read -r answer
case "$answer" in
  [yY]*)
    fetch_python && install_with_any_python
    echo "Python could not be downloaded or started; the lines above say why. Check that you are online. If your company has"
    echo "a proxy, put its address in the environment variable HTTPS_PROXY."
    ;;
  *) echo "Nothing was downloaded or changed." ;;
esac
by_hand
