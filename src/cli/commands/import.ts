import { realpath, stat } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { printable } from '../../core/text/printable.js';
import { describeFailure, importDocument } from '../../openapi/import/import-openapi.js';
import type { Operation } from '../../openapi/import/operation/list-operations.js';
import { writeContractSource } from '../../openapi/import/source/write-source.js';
import type { Action } from '../command.js';
import { EXIT } from '../exit.js';
import { readBytes, writeText } from '../files.js';
import { counted } from '../terminal.js';

/** Writes a TypeScript module of contracts for an OpenAPI document. */
export const action: Action = async ([spec], flags, terminal) => {
  const { out, force, only, json } = flags;
  const unmatched = new Set(only);
  const filter = ({ name, operationId, tags }: Operation): boolean => {
    const matches = only?.filter((wanted) => [name, operationId, ...tags].includes(wanted));
    for (const match of matches ?? []) unmatched.delete(match);
    return matches?.length !== 0;
  };
  const imported = await importDocument(await sourceOf(spec), {
    filter,
    approval: flags['no-approval'] ? false : undefined,
    hideParameters: flags['hide-parameter'],
    skipInvalid: flags['skip-invalid'],
    rootFolder: flags['root-folder'],
    onWarning: terminal.tell,
  });
  const contracts = imported.operations.map(({ contract }) => contract.name);
  const skipped = imported.failures.map(describeFailure);
  if (unmatched.size > 0)
    throw new Error(`${spec} has no tag or operation "${[...unmatched].join('" or "')}".`);
  if (contracts.length === 0)
    throw new Error(`${spec} has no operations${skipped.length > 0 ? ' that can be imported' : ''}.`);

  // The document's words can be in strings and comments only, where an escape is as good as the character.
  const source = printable(writeContractSource(imported));
  if (out) await writeText(out, source, { replace: force });
  const result = { ok: true, contracts, ...(skipped.length > 0 && { skipped }) };
  if (json) terminal.printJson({ ...result, ...(out ? { file: out } : { source }) });
  else terminal.print(out ? `Wrote ${counted(contracts.length, 'contract')} to ${out}.` : source.trimEnd());
  return EXIT.ok;
};

/** A file is passed by its URL, so that the files beside it can be read. A pipe has only its content. */
async function sourceOf(spec: string): Promise<URL | Uint8Array> {
  const path = spec === '-' ? undefined : await realpath(spec).catch(() => undefined);
  return path && (await stat(path)).isFile() ? pathToFileURL(path) : readBytes(spec);
}
