import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { importDocument } from '../../src/openapi/import/import-openapi.js';
import { writeContractSource } from '../../src/openapi/import/source/write-source.js';

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The module that `tool-mediator import` writes for a document. */
export async function sourceFor(document, options?) {
  return writeContractSource(await importDocument(document, options));
}

/** Type-checks modules, given by name, under the project's strict settings. Answers what tsc printed. */
export function compile(modules) {
  const folder = mkdtempSync(join(tmpdir(), 'tool-mediator-'));
  try {
    for (const [name, source] of Object.entries(modules)) writeFileSync(join(folder, `${name}.mts`), source);
    const compilerOptions = { typeRoots: [inProject('node_modules/@types')], noUnusedLocals: true };
    const config = { extends: inProject('tsconfig.json'), compilerOptions, include: ['*.mts'] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
    const tsc = inProject('node_modules/typescript/bin/tsc');
    const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '-p', folder], { encoding: 'utf8' });
    return status === 0 ? '' : stdout + stderr || 'tsc did not finish';
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs a generated module, whose only imports are the package's. Answers its exports. */
export async function load(source) {
  const { transform } = await import('esbuild');
  const packages = {
    'tool-mediator': await import('tool-mediator'),
    'tool-mediator/schema': await import('tool-mediator/schema'),
  };
  const { code } = await transform(source, { loader: 'ts', format: 'cjs' });
  const module = { exports: {} };
  new Function('module', 'require', code)(module, (name) => packages[name]);
  return module.exports;
}
