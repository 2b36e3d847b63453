import { execSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** Starts the Chromium that is on PATH, or that CHROMIUM names. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync('command -v chromium', { encoding: 'utf8' }).trim(),
    // No name resolves, so the browser cannot call home.
    args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}
