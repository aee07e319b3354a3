#!/bin/bash
# Builds the container image, starts it on loopback and asks it a question.
#
#   ENGINE  docker or buildah. Default: Docker if its engine answers, and else buildah.
#   BASE    A Debian 12 image. Default: the Dockerfile's with Docker. With buildah, one that
#           debootstrap makes from apt's mirror, which takes root but no image registry.
#   WORK    A folder for buildah's store, to keep between runs. Default: a temporary one.
#   PORT    This and the next must be free. Default: 47151.
set -euo pipefail
cd "$(dirname "$0")/.."

image=localhost/sureflow:check
port=${PORT:-47151}
address=127.0.0.1:$port
scratch=$(mktemp -d)
work=${WORK:-$scratch}
if [ -z "${ENGINE:-}" ]; then
  if docker info >/dev/null 2>&1; then ENGINE=docker; else ENGINE=buildah; fi
fi

mkdir -m 755 "$scratch/in"
od -An -N32 -tx1 /dev/urandom | tr -d ' \n' >"$scratch/in/tokens"
cp examples/grid.csv "$scratch/in/"
chmod 644 "$scratch"/in/*
settings=(--env "SUREFLOW_LISTEN=$address" --env "SUREFLOW_HEALTH_LISTEN=127.0.0.1:$((port + 1))"
  --env SUREFLOW_TOKEN_FILE=/in/tokens --volume "$scratch/in:/in:ro")
container=
server=

# Each engine has: build; start; inside COMMAND...; health_command; clean_up.
if [ "$ENGINE" = docker ]; then
  build() { docker build ${BASE:+--build-arg "BASE=$BASE"} --tag "$image" .; }
  start() { container=$(docker run --detach --read-only --cap-drop ALL "${settings[@]}" "$image"); }
  inside() { docker exec "$container" "$@"; }
  health_command() { docker inspect --format '{{index .Config.Healthcheck.Test 1}}' "$image"; }
  clean_up() { [ -z "$container" ] || docker rm --force "$container" >/dev/null; }
else
  store=(buildah --root "$work/store" --runroot "$work/run" --storage-driver vfs)
  bootstrap() {
    local mirror empty
    # shellcheck disable=SC2016 # These are apt's placeholders.
    mirror=$(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' | awk '$2 == "bookworm" && !n++ {print $1}')
    debootstrap --variant=minbase bookworm "$scratch/root" ${mirror:+"$mirror"} >/dev/null
    rm -rf "$scratch"/root/var/cache/apt/* "$scratch"/root/var/lib/apt/lists/*
    empty=$("${store[@]}" from scratch)
    "${store[@]}" add --quiet "$empty" "$scratch/root" /
    "${store[@]}" commit --quiet --rm "$empty" "$BASE"
  }
  build() {
    if [ -z "${BASE:-}" ]; then
      BASE=localhost/debian:bookworm
      "${store[@]}" inspect --type image "$BASE" >/dev/null 2>&1 || bootstrap
    fi
    "${store[@]}" bud --isolation chroot --format docker --build-arg "BASE=$BASE" --tag "$image" .
    "${store[@]}" images "$image"
  }
  describe() { "${store[@]}" inspect --type image --format "$1" "$image"; }
  start() {
    container=$("${store[@]}" from --pull-never "$image")
    "${store[@]}" run --isolation chroot "${settings[@]}" "$container" -- \
      "$(describe '{{index .Docker.Config.Entrypoint 0}}')" &
    server=$!
  }
  inside() { "${store[@]}" run --isolation chroot "${settings[@]}" "$container" -- "$@"; }
  health_command() { describe '{{index .Docker.Config.Healthcheck.Test 1}}'; }
  clean_up() {
    [ -z "$server" ] || { kill "$server" && wait "$server"; } || true
    [ -z "$container" ] || "${store[@]}" rm "$container" >/dev/null
  }
fi
trap 'clean_up; rm -rf --one-file-system "$scratch"' EXIT

fail() {
  echo "check-image: $1" >&2
  exit 1
}

build
start
for attempt in $(seq 30); do
  inside sh -c "$(health_command)" && break
  [ "$attempt" -lt 30 ] || fail "the container never became healthy"
  sleep 1
done
[ "$(inside id -u)" != 0 ] || fail "the container runs as root"

question=(sureflow solve /in/grid.csv --server "$address" --time-limit 2s)
refusal=$(inside "${question[@]}" 2>&1) && fail "a call without a token was answered"
[[ $refusal == *--token-file* ]] || fail "a call without a token failed otherwise: $refusal"
answer=$(inside "${question[@]}" --token-file /in/tokens --json)
[[ $answer == *'"flow_value": 2300,'* ]] || fail "wrong answer: $answer"
echo "check-image: $image is healthy and answers, with $ENGINE"
