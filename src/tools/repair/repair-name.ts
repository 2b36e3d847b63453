/** A chat template's control token, and all that follows it: `FindOrder<|channel|>commentary`. */
const CONTROL_TOKEN = /<[|｜].*/s;
/** The tag that opens a call in a chat template, as in `<tool_call>FindOrder` or `<function=FindOrder>`. */
const OPENING_TAG = /^(?:\s|<tool_call>|\[TOOL_CALLS\]|<?function=)+/;
/** What follows the name there. A tag with text in it may hold arguments, so it is not removed. */
const CLOSING_TAG = /(?:\[ARGS\]|<\/\w+>?|>)$/;
/** The namespaces under which models were trained to see their tools. Any other could be part of a name. */
const NAMESPACE = /^(?:to=)?(?:(?:functions|default_api)[._:/]+|(?:function|tools?)[.:/]+)/;
/** Call brackets, or the position in `functions.FindOrder:0`. */
const SUFFIX = /(?:\(\)|:\d+)$/;
const QUOTED = /^(["'`])(.*)\1$/;

/** No provider allows a name half as long, so a longer one is not a decorated name. */
const MAX_LENGTH = 300;

/**
 * The offered tool that a model meant by a name, if exactly one can be meant. It removes decoration and
 * ignores letter case and separators, but never guesses at a misspelt or partial name.
 * `isWithheld` tells whether a name belongs to a tool that exists but is not offered.
 */
export function repairName(
  sent: string,
  offered: readonly string[],
  isWithheld: (name: string) => boolean,
): string | undefined {
  if (sent.length > MAX_LENGTH) return undefined;
  for (const name of undecorated(sent)) {
    if (offered.includes(name)) return name;
    // The model named another tool, and a look-alike must not run in its place.
    if (isWithheld(name)) return undefined;
  }
  const spellings = new Set(undecorated(sent).map(fold));
  const matches = offered.filter((name) => spellings.has(fold(name)));
  return matches.length === 1 ? matches[0] : undefined;
}

/** The name as sent, then with more and more of its decoration removed. */
function undecorated(sent: string): string[] {
  const untagged = sent.replace(CONTROL_TOKEN, '').replace(OPENING_TAG, '').trim().replace(CLOSING_TAG, '');
  // Some models escape an underscore, as they would in Markdown.
  const unquoted = untagged.trim().replace(QUOTED, '$2').replace(SUFFIX, '').replaceAll('\\_', '_');
  const bare = unquoted.replace(NAMESPACE, '');
  // A gateway that joins a stream's chunks may join two copies of the name.
  const half = bare.slice(0, bare.length / 2);
  return [sent, unquoted, bare, half + half === bare ? half : bare];
}

function fold(name: string): string {
  return name.toLowerCase().replace(/[\s._-]/g, '');
}
