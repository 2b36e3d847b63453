import type { Contract, ToolOptions, UnlessKnown } from '../../../core/contracts/contract.js';
import { defineCommand, defineRequest, defineStream } from '../../../core/contracts/define.js';
import { bindingOf } from '../../../http/wire/binding.js';
import { fromJsonSchema } from '../../../schema/read/from-json-schema.js';
import { checkPaths } from '../../../tools/known/check-paths.js';
import type { ApiDocument } from '../document/api-document.js';
import { type Node, textOf } from '../document/nodes.js';
import { type Direction, SchemaConverter } from '../schemas/schema-converter.js';
import { type Failure, type ListedOperation, listOperations, type Operation } from './list-operations.js';
import { type ImportedInput, readInput } from './read-input.js';
import { type ImportedOutput, readOutput } from './read-output.js';
import { upgradeOperation } from './upgrade-swagger.js';

/** A contract whose types are known only at run time. Narrow it by `kind` to call it from code. */
export type ImportedContract = Contract<'request'> | Contract<'command'> | Contract<'stream'>;

/** An operation as plain data, from which both a contract and its source code are made. */
export interface Definition extends ImportedInput, ImportedOutput {
  readonly name: string;
  readonly description: string;
  readonly tool: ToolOptions;
  readonly approval: true | UnlessKnown | undefined;
}

/** The operations of a document that could be imported, and those that could not. */
export interface ImportedOperations {
  readonly document: ApiDocument;
  readonly converters: Record<Direction, SchemaConverter>;
  readonly operations: readonly { readonly definition: Definition; readonly contract: ImportedContract }[];
  readonly failures: readonly Failure[];
}

/** The user's choices, with the defaults filled in. */
export interface Settings {
  readonly filter: (operation: Operation) => boolean;
  readonly approvalOf: (operation: Operation) => Definition['approval'];
  readonly trusted: ((operation: Operation) => ToolOptions['trusted']) | undefined;
  readonly checkOutput: boolean;
  readonly hideParameters: readonly string[];
  readonly onWarning: (message: string) => void;
}

/** What the user has chosen for one operation. */
type Guards = Pick<Definition, 'approval'> & { readonly trusted: ToolOptions['trusted'] };

const DEFINE = { request: defineRequest, command: defineCommand, stream: defineStream };

/** Reads each operation that passes the filter, and makes its contract. */
export function importOperations(document: ApiDocument, settings: Settings): ImportedOperations {
  const { filter, approvalOf, checkOutput, hideParameters, onWarning } = settings;
  const request = new SchemaConverter(document, 'request');
  const response = new SchemaConverter(document, 'response');

  function importOne(
    given: ListedOperation,
    { approval, trusted }: Guards,
  ): ImportedOperations['operations'][number] {
    if (given.error) throw given.error;
    const listed = document.isSwagger ? upgradeOperation(document, given) : given;
    const { name, method, tags, writes } = listed.operation;
    if (/^(GET|HEAD)$/.test(method) && document.follow(listed.node.requestBody).required === true)
      onWarning(`${name} is imported without the body that it requires, since a ${method} cannot have one.`);
    const { kind, output } = readOutput(document, listed, response);
    const definition: Definition = {
      kind,
      name,
      description: describe(listed),
      ...readInput(listed, { document, converter: request, hideParameters }),
      output: checkOutput ? output : undefined,
      tool: {
        ...(tags.length > 0 && { tags }),
        readOnly: !writes,
        ...(method === 'DELETE' && { destructive: true }),
        ...(trusted && { trusted }),
      },
      approval,
    };
    const contract = toContract(definition, { request, response });
    checkPaths(contract);
    return { definition, contract };
  }

  const { listed, failures } = listOperations(document);
  const operations = listed
    .filter(({ operation }) => filter(operation))
    .flatMap((each) => {
      const guards = { approval: approvalOf(each.operation), trusted: settings.trusted?.(each.operation) };
      try {
        return request.transaction(() => response.transaction(() => importOne(each, guards)));
      } catch (error) {
        failures.push({ subject: `${each.operation.method} ${each.operation.path}`, error });
        return [];
      }
    });
  return { document, converters: { request, response }, operations, failures };
}

function describe({ operation, node, pathItem }: ListedOperation): string {
  const paragraphs = new Set([textOf(node.summary), textOf(node.description)].filter(Boolean));
  const text =
    [...paragraphs].join('\n\n') || textOf(pathItem.summary) || `${operation.method} ${operation.path}`;
  return operation.deprecated ? `Deprecated. ${text}` : text;
}

function toContract(
  { kind, input, output, ...rest }: Definition,
  converters: ImportedOperations['converters'],
): ImportedContract {
  // A default in the document is the server's to apply. Sent with a PATCH, it would overwrite a stored value.
  const toZod = (schema: Node, converter: SchemaConverter) =>
    fromJsonSchema({ ...schema, $defs: converter.definitionsUsedBy([schema]) }, { defaults: false });
  const define = DEFINE[kind] as (definition: object) => ImportedContract;
  const contract = define({
    ...rest,
    input: input && toZod(input, converters.request),
    output: output && toZod(output, converters.response),
  });
  // This throws now if the operation cannot be sent, rather than at its first call.
  bindingOf(contract);
  return contract;
}
