#!/usr/bin/env bash
# Type-checks and runs the recipes of docs/frameworks.md with the real packages, several of which need Node 22.
# It uses the build in dist, so run `npm run build` first.
set -euo pipefail
cd "$(dirname "$0")"

if ! cmp -s package-lock.json node_modules/.installed; then
  npm ci --ignore-scripts --prefer-offline --loglevel=error --no-audit --no-fund
  cp package-lock.json node_modules/.installed
fi

# A copy, because a link would find the root's `ai` and `zod` and not this folder's.
rm -rf node_modules/tool-mediator recipes
mkdir node_modules/tool-mediator
cp -r ../../dist ../../package.json node_modules/tool-mediator

export LANGSMITH_TRACING=false LANGCHAIN_TRACING_V2=false OPENAI_AGENTS_DISABLE_TRACING=1 MASTRA_TELEMETRY_DISABLED=1
npx -y -p node@24 -c 'node write-recipes.ts && node --test --test-concurrency=1 "*.check.ts"'
../../node_modules/.bin/tsc -p .
