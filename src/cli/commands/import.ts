import { printable } from '../../core/text/printable.js';
import type { Operation } from '../../openapi/import/list-operations.js';
import { writeContractSource } from '../../openapi/import/write-source.js';
import type { Action } from '../command.js';
import { EXIT } from '../exit.js';
import { readBytes, writeText } from '../files.js';
import { counted } from '../terminal.js';

/** Writes a TypeScript module of contracts for an OpenAPI document. */
export const action: Action = async ([spec], flags, terminal) => {
  const { out, force, only, json } = flags;
  const contracts: string[] = [];
  const unmatched = new Set(only);
  const filter = ({ name, operationId, tags }: Operation): boolean => {
    const matches = only?.filter((wanted) => [name, operationId, ...tags].includes(wanted));
    for (const match of matches ?? []) unmatched.delete(match);
    if (matches?.length === 0) return false;
    contracts.push(name);
    return true;
  };
  const approval = flags['no-approval'] ? false : undefined;
  // The document's words can be in strings and comments only, where an escape is as good as the character.
  const source = printable(await writeContractSource(await readBytes(spec), { filter, approval }));
  if (unmatched.size > 0)
    throw new Error(`${spec} has no tag or operation "${[...unmatched].join('" or "')}".`);
  if (contracts.length === 0) throw new Error(`${spec} has no operations.`);

  if (out) await writeText(out, source, { replace: force });
  if (json) terminal.printJson({ ok: true, contracts, ...(out ? { file: out } : { source }) });
  else terminal.print(out ? `Wrote ${counted(contracts.length, 'contract')} to ${out}.` : source.trimEnd());
  return EXIT.ok;
};
