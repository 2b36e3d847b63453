import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Handover } from './handover.js';

const INSTALLED = 'node_modules/tool-mediator';

/** Runs `check`, and gives the contracts in which it finds errors. */
function check(flags: string[], env = {}): string[] {
  const { bin } = JSON.parse(readFileSync(join(INSTALLED, 'package.json'), 'utf8'));
  const { stdout, stderr } = spawnSync(
    process.execPath,
    [join(INSTALLED, bin['tool-mediator']), 'check', 'snapshot-app.ts', '--json', ...flags],
    { env: { ...process.env, ...env }, encoding: 'utf8' },
  );
  const { findings }: { findings?: { level: string; contract: string }[] } = JSON.parse(stdout || '{}');
  assert.ok(findings, stdout + stderr);
  return [
    ...new Set(findings.filter(({ level }) => level === 'error').map(({ contract }) => contract)),
  ].sort();
}

export const snapshot: Handover<string> = {
  name: 'a snapshot shows each breaking change, and no other',
  async write({ folder }) {
    const file = join(folder, 'snapshot.json');
    assert.deepEqual(check(['--save', file]), []);
    assert.match(readFileSync(file, 'utf8'), /"\$shared"/);
    return file;
  },
  async read(_place, file) {
    assert.deepEqual(check(['--against', file]), []);
    const broken = ['Approval', 'Binding', 'Input', 'Kind', 'Output', 'Route', 'Tool'];
    assert.deepEqual(check(['--against', file], { BREAK: '1' }), broken);
  },
};
