import { execSync, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const here = fileURLToPath(new URL('.', import.meta.url));
const PRISM = join(here, 'node_modules/@stoplight/prism-cli/dist/index.js');
const START_MS = 300_000;

/** Runs Prism as a mock of a document, on loopback, while `work` is given its URL. */
export async function withPrism(file, work) {
  if (!existsSync(PRISM)) {
    execSync('npm ci --ignore-scripts --no-audit --loglevel=error', { cwd: here, stdio: ['ignore', 2, 2] });
  }
  const flags = ['--host', '127.0.0.1', '--port', '0', '--multiprocess=false'];
  const prism = spawn(process.execPath, [PRISM, 'mock', ...flags, file], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const tooSlow = setTimeout(() => prism.kill(), START_MS);
  try {
    const baseUrl = await new Promise((resolve, reject) => {
      prism.on('exit', () => reject(new Error(`Prism did not start for ${file}.`)));
      createInterface(prism.stdout).on('line', (line) => {
        const [, url] = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line) ?? [];
        if (url) resolve(url);
      });
    });
    clearTimeout(tooSlow);
    return await work(baseUrl);
  } finally {
    clearTimeout(tooSlow);
    prism.kill();
  }
}

/** What Prism holds against the request that this response answers. Undefined if nothing. */
export async function objectionIn(response) {
  const violations = response.headers.get('sl-violations') ?? '';
  if (response.ok && !violations.includes('"request"')) return undefined;
  return `${response.status} ${violations || (await response.clone().text())}`.slice(0, 300);
}
