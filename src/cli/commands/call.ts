import { createInterface } from 'node:readline/promises';
import type { Context } from '../../core/contracts/context.js';
import { MediatorError } from '../../core/contracts/errors.js';
import type { Repair } from '../../core/contracts/keys.js';
import { questionAtGate } from '../../mcp/approval/question.js';
import { gather } from '../../mcp/server/progress.js';
import { flagAiCalls } from '../../middleware/flag-ai-calls.js';
import { parseJsonText } from '../../schema/json/parse-json-text.js';
import { streamResult } from '../../tools/adopted.js';
import type { ModelResult } from '../../tools/call/result.js';
import type { Invocation } from '../../tools/invocation.js';
import type { Tool } from '../../tools/tool.js';
import { ToolCall } from '../../tools/tool-call.js';
import { Toolbox } from '../../tools/toolbox.js';
import type { Action } from '../command.js';
import { EXIT, interruption } from '../exit.js';
import { parseJson, readText } from '../files.js';
import { findTool } from '../find-tool.js';
import type { Flags } from '../flags.js';
import { load } from '../load.js';
import type { Terminal } from '../terminal.js';

/** Calls a tool with a model's origin, repairs, guards and approval, and prints what the model would read. */
export const action: Action = async ([module, name = '', given = '{}'], flags, terminal) => {
  const { dialect, caller, approve, json } = flags;
  const [text, source] = given === '-' ? [await readText(given), 'Standard input'] : [given, 'The argument'];
  const args = parseJson(text, source, parseJsonText);
  const { mediator } = await load(module);
  const { contract } = findTool(new Toolbox(mediator, {}).catalog, name);
  const [tool] = new Toolbox(mediator, { contracts: [contract], dialect, caller }).list();
  if (!tool) throw new Error(`${name} is hidden from this caller. Name one who may use it, with --caller.`);

  const signal = interruption();
  const toolCallId = `cli-${crypto.randomUUID()}`;
  const repairs: Repair[] = [];
  mediator.use(flagAiCalls((seen) => seen.origin.toolCallId === toolCallId && repairs.push(...seen.repairs)));
  const call = new ToolCall(tool, args);
  const invocation: Invocation = {
    actor: { caller },
    via: 'ai-sdk',
    toolCallId,
    signal,
    askApproval: approve ? () => true : personAtTerminal(tool, args, terminal),
  };

  try {
    const result = await (contract.kind === 'stream'
      ? gather(call.stream(invocation)).then((items) => streamResult(contract, items))
      : call.run(invocation));
    const forModel = await call.forModel(result);
    if (json) terminal.printJson({ ok: true, result, forModel: forModel.value, repairs });
    else show(forModel, repairs, terminal);
    return EXIT.ok;
  } catch (error) {
    const { code, message } =
      error instanceof MediatorError ? error : { code: 'interrupted', message: 'The call was interrupted.' };
    if (json) terminal.printJson({ ok: false, error: { code, message }, repairs });
    else terminal.tell([message, ...adviceOn(code, flags)].join('\n'));
    return signal.aborted ? EXIT.interrupted : EXIT.failed;
  }
};

function adviceOn(code: string, { caller }: Flags): string[] {
  if (code === 'approval_required') return ['To approve it, add --approve.'];
  const needsCaller = !caller && (code === 'unauthenticated' || code === 'forbidden');
  return needsCaller ? ['The call had no caller. To name one, add --caller.'] : [];
}

function show({ value, files }: ModelResult, repairs: readonly Repair[], terminal: Terminal): void {
  for (const { path, kind } of repairs) terminal.tell(`Repaired ${path || 'the arguments'} (${kind}).`);
  if (typeof value === 'string') terminal.print(value);
  else terminal.printJson(value);
  for (const { mediaType, filename = 'a file' } of files)
    terminal.tell(`Attached ${filename} (${mediaType}).`);
}

/** Asks on the terminal, if there is one. Piped input never counts as approval. */
function personAtTerminal(tool: Tool, args: unknown, terminal: Terminal): Invocation['askApproval'] {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return undefined;
  const ask = async (ctx: Context): Promise<boolean> => {
    terminal.tell(questionAtGate(ctx, tool, args));
    const lines = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
    const ended = new Promise<string>((resolve) => lines.once('close', () => resolve('')));
    const answer = Promise.race([lines.question('Approve? [y/N] ', { signal: ctx.signal }), ended]);
    return /^y(es)?$/i.test((await answer.finally(() => lines.close())).trim());
  };
  // One question at a time, or one typed yes would answer every nested call that is waiting.
  let turn = Promise.resolve(false);
  return (ctx) => {
    turn = turn.then(() => ask(ctx));
    return turn;
  };
}
