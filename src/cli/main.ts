#!/usr/bin/env node
import { localCommand } from './own-package.js';
import { moduleIn } from './parse.js';
import { run } from './run.js';
import { openTerminal } from './terminal.js';

/** Long enough for a handler's last writes. A module that holds a connection would never let the process end. */
const LINGER_MS = 1000;

const args = process.argv.slice(2);
const local = localCommand(moduleIn(args));
if (local) {
  await import(local);
} else {
  const terminal = openTerminal();
  process.exitCode = await run(args, terminal);
  await terminal.flush();
  setTimeout(() => process.exit(), LINGER_MS).unref();
}
