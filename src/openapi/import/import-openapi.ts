import type { Contract, ToolOptions } from '../../core/contracts/contract.js';
import { defineCommand, defineRequest, defineStream } from '../../core/contracts/define.js';
import type { HttpOptions } from '../../core/contracts/http-options.js';
import { BOOLEAN, checkOptions, FUNCTION, whole } from '../../core/setup/option-rules.js';
import { bindingOf } from '../../http/wire/binding.js';
import { fromJsonSchema } from '../../schema/read/from-json-schema.js';
import { type Located, listOperations, type Operation } from './list-operations.js';
import { type DocumentSource, type Node, readDocument, textOf } from './read-document.js';
import { readInput } from './read-input.js';
import { type ImportedOutput, readOutput } from './read-output.js';
import { type Direction, SchemaSet } from './schema-converter.js';

/** Options of `importOpenApi`. */
export interface ImportOptions {
  /** Which operations to import. Default: all. */
  readonly filter?: ((operation: Operation) => boolean) | undefined;
  /** Which operations need a person's yes when a model calls them. Default: those that write. */
  readonly approval?: boolean | ((operation: Operation) => boolean) | undefined;
  /** Whether replies are checked against the document, and trimmed to it for a model. Default: true. */
  readonly checkOutput?: boolean | undefined;
  /** Default: 50 MiB. */
  readonly maxDocumentBytes?: number | undefined;
}

/** A contract whose types are known only at run time. Narrow it by `kind` to call it from code. */
export type ImportedContract = Contract<'request'> | Contract<'command'> | Contract<'stream'>;

/** An operation as plain data, from which both a contract and its source code are made. */
export interface Definition extends ImportedOutput {
  readonly name: string;
  readonly description: string;
  readonly input: Node | undefined;
  readonly tool: ToolOptions;
  readonly approval: true | undefined;
  readonly http: HttpOptions;
}

/** What a document holds for us. */
export interface Imported {
  readonly document: Node;
  readonly schemas: Record<Direction, SchemaSet>;
  readonly operations: readonly { readonly definition: Definition; readonly contract: ImportedContract }[];
}

const MAX_DOCUMENT_BYTES = 50 * 1024 * 1024;
const DEFINE = { request: defineRequest, command: defineCommand, stream: defineStream };

/**
 * Makes a contract of each operation in an OpenAPI 3.0 or 3.1 document, ready for `viaHttp`. It takes JSON or
 * YAML, as text, bytes or an object. It fetches nothing, and never uses the document's servers.
 */
export async function importOpenApi(
  source: DocumentSource,
  options?: ImportOptions,
): Promise<ImportedContract[]> {
  return importDocument(source, options).operations.map(({ contract }) => contract);
}

/** Reads a document and proves each operation by making its contract. */
export function importDocument(source: DocumentSource, options: ImportOptions = {}): Imported {
  const { filter = () => true, maxDocumentBytes = MAX_DOCUMENT_BYTES } = options;
  checkOptions('importOpenApi', options, {
    filter: FUNCTION,
    approval: [(given) => /^(boolean|function)$/.test(typeof given), 'true, false or a function'],
    checkOutput: BOOLEAN,
    maxDocumentBytes: whole(),
  });
  const document = explained('the document', '', () => readDocument(source, maxDocumentBytes));
  const schemas = {
    request: new SchemaSet(document, 'request'),
    response: new SchemaSet(document, 'response'),
  };
  const operations = explained('the document', '', () => listOperations(document))
    .filter(({ operation }) => filter(operation))
    .map((located) => {
      const { method, path } = located.operation;
      return explained(
        JSON.stringify(`${method} ${path}`),
        ' Or leave the operation out with a filter.',
        () => {
          const definition = readDefinition(document, located, schemas, options);
          return { definition, contract: toContract(definition, schemas) };
        },
      );
    });
  return { document, schemas, operations };
}

function readDefinition(
  document: Node,
  located: Located,
  schemas: Imported['schemas'],
  options: ImportOptions,
): Definition {
  const { operation, node, item } = located;
  const { name, method, path, tags, writes, deprecated } = operation;
  const { approval = writes, checkOutput = true } = options;
  const words = [textOf(node.summary), textOf(node.description)].filter(Boolean);
  const description = [...new Set(words)].join('\n\n') || textOf(item.summary) || `${method} ${path}`;
  const { kind, output } = readOutput(document, located, schemas.response);
  return {
    kind,
    name,
    description: deprecated ? `Deprecated. ${description}` : description,
    ...readInput(document, located, schemas.request),
    output: checkOutput ? output : undefined,
    tool: {
      ...(tags.length > 0 && { tags }),
      readOnly: !writes,
      ...(method === 'DELETE' && { destructive: true }),
    },
    // Only a plain `false` waives it, so that a rule which forgets to return fails safe.
    approval: (typeof approval === 'function' ? approval(operation) : approval) === false ? undefined : true,
  };
}

function toContract(
  { kind, input, output, ...rest }: Definition,
  schemas: Imported['schemas'],
): ImportedContract {
  // A default in the document is the server's to apply. Sent with a PATCH, it would overwrite a stored value.
  const schemaOf = (schema: Node, { $defs }: SchemaSet) =>
    fromJsonSchema({ ...schema, $defs }, { defaults: false });
  const define = DEFINE[kind] as (definition: object) => ImportedContract;
  const contract = define({
    ...rest,
    input: input && schemaOf(input, schemas.request),
    output: output && schemaOf(output, schemas.response),
  });
  bindingOf(contract);
  return contract;
}

function explained<Value>(subject: string, wayOut: string, read: () => Value): Value {
  try {
    return read();
  } catch (cause) {
    const reason = (cause as Error).message.replace(/\.$/, '');
    throw new TypeError(`Cannot import ${subject}: ${reason}.${wayOut}`, { cause });
  }
}
