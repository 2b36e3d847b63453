import type { UnlessKnown } from '../../core/contracts/contract.js';
import { BOOLEAN, checkOptions, FUNCTION, whole } from '../../core/setup/option-rules.js';
import type { ApiDocument } from './document/api-document.js';
import { type DocumentSource, loadDocument } from './document/load-document.js';
import {
  type ImportedContract,
  type ImportedOperations,
  importOperations,
} from './operation/import-operations.js';
import { type Failure, listOperations, type Operation, parametersOf } from './operation/list-operations.js';
import { hasName } from './operation/read-parameters.js';

/** Options of `importOpenApi`. */
export interface ImportOptions {
  /** Which operations to import. Default: all. */
  readonly filter?: ((operation: Operation) => boolean) | undefined;
  /** Which operations need a person's yes when a model calls them. Default: those that write. */
  readonly approval?: boolean | ((operation: Operation) => boolean | UnlessKnown) | undefined;
  /** Which operations' replies no outsider wrote: `true`, or those fields of a reply. Default: none. */
  readonly trusted?: ((operation: Operation) => boolean | readonly string[] | undefined) | undefined;
  /** Query, header and cookie parameters to leave out of every input, because `decorate` sets them. */
  readonly hideParameters?: readonly string[] | undefined;
  /** Whether an operation that cannot be imported is left out with a warning. Default: false, so the import fails. */
  readonly skipInvalid?: boolean | undefined;
  /** The folder in which a `$ref` may read files. Default: the document's own. */
  readonly rootFolder?: string | URL | undefined;
  /** Whether replies are checked against the document, and trimmed to it for a model. Default: true. */
  readonly checkOutput?: boolean | undefined;
  /** The limit for all of the document's files together. Default: 50 MiB. */
  readonly maxDocumentBytes?: number | undefined;
  /** Is told of each skipped operation, and of bytes that are not UTF-8. Default: `console.warn`. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

const MAX_DOCUMENT_BYTES = 50 * 1024 * 1024;

/**
 * Makes a contract of each operation in a Swagger 2 or OpenAPI 3 document, ready for `viaHttp`. It takes JSON or
 * YAML, as a `file:` URL, text, bytes or an object. It fetches nothing, and never uses the document's servers.
 */
export async function importOpenApi(
  source: DocumentSource,
  options?: ImportOptions,
): Promise<ImportedContract[]> {
  const { operations } = await importDocument(source, options);
  return operations.map(({ contract }) => contract);
}

/** Does the work of `importOpenApi`, and also returns what is needed to write the contracts as source code. */
export async function importDocument(
  source: DocumentSource,
  options: ImportOptions = {},
): Promise<ImportedOperations> {
  checkOptions('importOpenApi', options, {
    filter: FUNCTION,
    approval: [(given) => /^(boolean|function)$/.test(typeof given), 'true, false or a function'],
    trusted: FUNCTION,
    hideParameters: [
      (given) => Array.isArray(given) && (given as unknown[]).every((name) => typeof name === 'string'),
      'an array of parameter names',
    ],
    skipInvalid: BOOLEAN,
    rootFolder: [
      (given: unknown) => given instanceof URL || (typeof given === 'string' && given),
      'a path or a file: URL',
    ],
    checkOutput: BOOLEAN,
    maxDocumentBytes: whole(),
    onWarning: FUNCTION,
  });
  const { filter = () => true, approval, hideParameters = [], checkOutput = true, rootFolder } = options;
  const { maxDocumentBytes: maxBytes = MAX_DOCUMENT_BYTES, onWarning = console.warn } = options;
  // Only a plain `false` waives approval, so that a function which forgets to return fails safe.
  const approvalOf = (operation: Operation): true | UnlessKnown | undefined => {
    const rule = typeof approval === 'function' ? approval(operation) : (approval ?? operation.writes);
    const hasFields = typeof rule === 'object' && rule?.unlessKnown !== undefined;
    return hasFields ? rule : rule !== false || undefined;
  };

  let document: ApiDocument;
  try {
    document = await loadDocument(source, { maxBytes, rootFolder, onWarning });
    checkParametersExist(document, hideParameters);
  } catch (cause) {
    throw new TypeError(`Cannot import the document: ${reasonOf(cause)}`, { cause });
  }

  const imported = importOperations(document, {
    filter,
    approvalOf,
    trusted: options.trusted,
    checkOutput,
    hideParameters,
    onWarning,
  });
  if (imported.failures.length > 0 && !options.skipInvalid) throw errorFor(imported.failures);
  for (const failure of imported.failures) onWarning(`Skipped ${describeFailure(failure)}`);
  return imported;
}

/** Why an operation was not imported, in one sentence that names it. */
export function describeFailure({ subject, error }: Failure): string {
  return `${JSON.stringify(subject)}: ${reasonOf(error)}`;
}

/** A misspelt name would leave the real parameter for a model to fill. */
function checkParametersExist(document: ApiDocument, names: readonly string[]): void {
  if (names.length === 0) return;
  const parameters = listOperations(document).listed.flatMap((listed) => {
    try {
      return parametersOf(document, listed).filter((each) => each.in !== 'formData' && each.in !== 'body');
    } catch {
      // It is reported when the operation is read.
      return [];
    }
  });
  const missing = names.find(
    (name) => !parameters.some((each) => each.in === 'querystring' || hasName(each, name)),
  );
  if (missing !== undefined) {
    throw new Error(`it has no query, header or cookie parameter ${JSON.stringify(missing)} to hide`);
  }
}

function errorFor(failures: readonly Failure[]): TypeError {
  const lines = failures.map(describeFailure);
  const what = lines.length === 1 ? lines[0] : `${lines.length} operations:\n- ${lines.join('\n- ')}`;
  const advice = 'To import the other operations, use skipInvalid, --skip-invalid or a filter.';
  return new TypeError(`Cannot import ${what}\n${advice}`, { cause: failures[0]?.error });
}

function reasonOf(error: unknown): string {
  return (error as Error).message.replace(/\.?$/, '.');
}
