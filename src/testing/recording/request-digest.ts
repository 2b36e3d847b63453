import { shortHash } from '../../chat/prompt/hash.js';
import { SearchHistory } from '../../chat/turn/search-history.js';
import { toJson } from '../../schema/json/to-json.js';
import { fingerprint } from '../../schema/json/values.js';
import type { ModelRequest } from '../model-types.js';

/** What a request is compared by in a replay. It holds hashes, so a recording gives no prompt away. */
export interface RequestDigest {
  readonly system: string;
  /** The user's latest message. */
  readonly message: string;
  /** Such as the temperature. Headers are left out. */
  readonly settings: string;
  /** Each tool's description and schema, by its name. */
  readonly tools: Readonly<Record<string, string>>;
  /**
   * The tools whose calls have just failed. The results themselves are not compared, because a time or a
   * generated id in one would make every replay stale.
   */
  readonly failedCalls: readonly string[];
}

type Tool = NonNullable<ModelRequest['tools']>[number];

/** Reduces a request to what must be the same for its recorded response to hold. */
export function digestOf(request: ModelRequest): RequestDigest {
  const {
    prompt,
    tools = [],
    headers: _headers,
    abortSignal: _signal,
    includeRawChunks: _raw,
    ...settings
  } = request;
  const latest = prompt.at(-1);
  const results = latest?.role === 'tool' ? latest.content.filter((part) => part.type === 'tool-result') : [];
  return {
    system: hash(prompt.filter(({ role }) => role === 'system').map(({ content }) => content)),
    message: hash(prompt.findLast(({ role }) => role === 'user')?.content),
    settings: hash(settings),
    tools: Object.fromEntries(tools.map((tool) => [tool.name, hash(withoutToday(tool))])),
    failedCalls: results
      .filter(({ output }) => /^(error-|execution-denied)/.test(output.type))
      .map(({ toolName }) => toolName)
      .sort(),
  };
}

/** How a request differs from the recorded one, as clauses of a sentence. */
export function changesBetween(recorded: RequestDigest, now: RequestDigest): string[] {
  const changes: string[] = [];
  if (recorded.system !== now.system) changes.push('the system prompt has changed');
  if (recorded.message !== now.message) changes.push("the user's message has changed");
  const toolsBefore = new Map(Object.entries(recorded.tools));
  const toolsNow = new Map(Object.entries(now.tools));
  for (const name of new Set([...toolsBefore.keys(), ...toolsNow.keys()])) {
    if (!toolsBefore.has(name)) changes.push(`the tool ${name} is new`);
    else if (!toolsNow.has(name)) changes.push(`the tool ${name} is gone`);
    else if (toolsBefore.get(name) !== toolsNow.get(name)) changes.push(`the tool ${name} has changed`);
  }
  if (recorded.settings !== now.settings) changes.push("the model's settings have changed");
  for (const name of new Set([...recorded.failedCalls, ...now.failedCalls])) {
    const failuresIn = ({ failedCalls }: RequestDigest): number =>
      failedCalls.filter((each) => each === name).length;
    if (failuresIn(now) > failuresIn(recorded)) changes.push(`a call of ${name} that succeeded now fails`);
    if (failuresIn(now) < failuresIn(recorded)) changes.push(`a call of ${name} that failed now succeeds`);
  }
  return changes;
}

/** A short text that changes when a value does, whatever the order of its keys. */
export function hash(value: unknown): string {
  return shortHash(fingerprint(toJson(value)));
}

/** The tool that searches the history has today's date in its description. */
function withoutToday(tool: Tool): Tool {
  if (tool.type !== 'function' || tool.name !== SearchHistory.name) return tool;
  return { ...tool, description: tool.description?.replace(/\d{4}-\d{2}-\d{2}/, '') };
}
