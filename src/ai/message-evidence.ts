import type { ModelMessage, ToolResultPart } from 'ai';
import type { Contract } from '../core/contracts/contract.js';
import { reshapesResult } from '../tools/adopted.js';
import type { Catalog } from '../tools/catalog.js';
import type { Evidence } from '../tools/known/evidence.js';
import { parsedIfJson, readResult } from '../tools/known/read-result.js';

/** A chat's messages as evidence of where a value came from, newest first. Nothing is kept between calls. */
export function messageEvidence(messages: readonly ModelMessage[], catalog: Catalog): Iterable<Evidence> {
  const contracts = new Map([...catalog.entries.values()].map(({ name, contract }) => [name, contract]));
  return { [Symbol.iterator]: () => readBackwards(messages, contracts) };
}

function* readBackwards(
  messages: readonly ModelMessage[],
  contracts: ReadonlyMap<string, Contract>,
): Generator<Evidence> {
  for (let index = messages.length - 1; index >= 0; index--) {
    const { role, content } = messages[index] as ModelMessage;
    for (const part of typeof content === 'string' ? [{ type: 'text', text: content } as const] : content) {
      if (part.type === 'text') {
        yield role === 'assistant'
          ? { kind: 'other', source: "the model's own words", value: part.text }
          : { kind: 'user', text: part.text };
      }
      if (part.type !== 'tool-result' || part.output.type === 'execution-denied') continue;
      const { toolName, output } = part;
      if (output.type.startsWith('error')) {
        yield { kind: 'other', source: `an error from ${toolName}`, value: output.value };
        continue;
      }
      // A result inside the model's own message is from a tool that the provider ran.
      const contract = role === 'tool' ? contracts.get(toolName) : undefined;
      const input = argumentsOf(part, messages, index);
      yield { kind: 'result', toolName, contract, input, value: resultIn(output, contract) };
    }
  }
}

function resultIn(
  output: Exclude<ToolResultPart['output'], { type: 'execution-denied' }>,
  contract?: Contract,
): unknown {
  if (output.type !== 'content') return readResult(contract, output.value);
  // A result that comes with files travels as JSON text beside them.
  const texts = output.value.flatMap((part) => (part.type === 'text' ? part.text : []));
  return texts.map((text) =>
    contract && !reshapesResult(contract) ? parsedIfJson(text) : readResult(contract, text),
  );
}

/** The arguments of the call that a result answers. Providers reuse ids, so only the nearest response counts. */
function argumentsOf(
  { toolCallId }: ToolResultPart,
  messages: readonly ModelMessage[],
  from: number,
): unknown {
  let index = from;
  while (messages[index]?.role === 'tool') index--;
  const { role, content } = messages[index] ?? {};
  if (role !== 'assistant' || typeof content !== 'object') return undefined;
  const inputs = content.flatMap((part) =>
    part.type === 'tool-call' && part.toolCallId === toolCallId ? [part.input] : [],
  );
  // For calls that share an id, the SDK records the arguments of the first one each time.
  return inputs.length === 1 ? inputs : undefined;
}
