#!/bin/sh
# Installs the dependencies and builds dist/, each only when it is out of date.
set -eu
cd "$(dirname "$(readlink -f "$0")")/.."

installed() {
  cmp -s package-lock.json node_modules/.installed-lock.json
}

built() {
  [ -f dist/.built ] &&
    [ -z "$(find cli shared domain-controller host-controller proto scripts package.json package-lock.json \
      -newer dist/.built -print -quit)" ]
}

installed && built && exit 0

if ! node -e 'const [a, b] = process.versions.node.split("."); process.exit(a * 100 + +b < 2005 ? 1 : 0)' 2>/dev/null; then
  echo "Reeve needs Node.js 20.5 or later on the PATH; found: $(node --version 2>/dev/null || echo none)." >&2
  exit 1
fi

# A master and a slave may be started from one checkout at the same moment.
exec 9<bin/prepare.sh
flock 9
if ! installed; then
  echo "Installing Reeve's dependencies..." >&2
  npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error >&2
  cp package-lock.json node_modules/.installed-lock.json
fi
built || node scripts/build.js >&2
