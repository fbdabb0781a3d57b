# shellcheck shell=bash
# Sourced by the other scripts: moves to the project's root, and installs what a machine lacks.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
# Without it, Mesa prints an error each time that it looks for Wayland.
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-${TMPDIR:-/tmp}}

# Installs those of the named Debian packages that are missing, and says so first.
need_packages() {
  command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing with apt: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_rust() {
  command -v cc >/dev/null || need_packages gcc libc6-dev
  # glslang is C++.
  command -v c++ >/dev/null || need_packages g++
  # cpal plays sound through ALSA.
  need_packages pkg-config libasound2-dev
  command -v cargo >/dev/null && return 0
  need_packages curl ca-certificates
  echo "Installing Rust with rustup, into ${CARGO_HOME:-$HOME/.cargo}" >&2
  curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs | sh -s -- -y --no-modify-path
}

# A machine with a Vulkan driver of its own keeps it; Mesa's also works without a GPU.
need_driver() {
  need_packages libvulkan1
  compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null || compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null ||
    need_packages mesa-vulkan-drivers
}

need_x11_libraries() {
  need_packages libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0
}

# For a window on a machine that has no screen.
need_virtual_display() {
  need_x11_libraries
  need_packages xvfb xauth xdotool x11-apps
}

need_node() {
  command -v npm >/dev/null || need_packages nodejs npm
}

build() {
  cargo build --release --locked
  # shellcheck disable=SC2034
  shaderscope=$(realpath "${CARGO_TARGET_DIR:-target}/release/shaderscope")
}
