#!/usr/bin/env bash
# A gated service behind a relay, as three processes: the relay, the service and a visitor.
set -euo pipefail
root="$(cd "$(dirname "$0")/../.." && pwd)"
parsimony=("${DENO:-$(npx -y deno@2 eval 'console.log(Deno.execPath())')}" run -qERWN "$root/cli.ts")
export PARSIMONY_PASSPHRASE=example
work="$(mktemp -d)"
trap 'kill $(jobs -p) 2> /dev/null; wait; rm -rf "$work"' EXIT
cd "$work"

"${parsimony[@]}" issuer new --home hall --schema "$root/examples/permit/schema.json" > issuer.json
"${parsimony[@]}" credential offer --home hall --issuer issuer.json --attributes "$root/examples/permit/attributes.json" |
  "${parsimony[@]}" credential request - --home visitor |
  "${parsimony[@]}" credential issue - --home hall |
  "${parsimony[@]}" credential accept - --home visitor > /dev/null
"${parsimony[@]}" proof request --home pool --issuer issuer.json --audience pool --reveal town > ask.json

mkfifo relay.out pool.out
"${parsimony[@]}" relay --listen "${1:-tcp}://127.0.0.1:0" > relay.out &
read -r relay < relay.out
"${parsimony[@]}" node --home pool --relay "$relay" --name pool --require ask.json > pool.out &
{ read -r did; read -r address; } < pool.out

"${parsimony[@]}" send --home visitor "$address" "Hello Ockam!" --peer "$did" --present --at-most ask.json
