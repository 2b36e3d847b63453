#!/usr/bin/env bash
# Installs the package as a user would, from a tarball and from a git URL, and runs a program against each.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cd "$root"
tarball=$work/$(npm pack --silent --pack-destination "$work" | tail -n 1)
npx publint run --strict "$tarball"
npx attw "$tarball" --profile esm-only --format table-flipped --no-emoji

try() {
  echo "== a new project with: $*"
  cd "$(mktemp -d -p "$work")"
  echo '{ "type": "module", "private": true }' > package.json
  npm install --loglevel=error --no-audit --no-fund "$@" @types/node@20
  cp "$root/test/package/app.ts" .
  "$root/node_modules/.bin/tsc" --strict --module nodenext --skipLibCheck --types node --declaration app.ts
  node app.js
  node_modules/.bin/tool-mediator list app.ts | grep FindOrder
  # No optional peer is installed here: each entry point must still load, or name what to install.
  node --input-type=module -e "
    import assert from 'node:assert/strict';
    import { readFileSync } from 'node:fs';
    const { exports } = JSON.parse(readFileSync('node_modules/tool-mediator/package.json'));
    for (const entry of Object.keys(exports).filter((entry) => exports[entry].default)) {
      await import('tool-mediator' + entry.slice(1)).catch((error) => assert.match(error.message, /npm install /));
    }
    const redis = import('tool-mediator/redis').then(({ redisStore }) => redisStore({ url: 'redis://127.0.0.1:1' }));
    await assert.rejects(redis, /npm install ioredis/);
  "
}

try "$tarball" ai@7 @ai-sdk/openai@4 zod@4
try "git+file://$root" ai@6 @ai-sdk/openai@3 zod@3.25.76
