/** `{id:[0-9]{3}}`, `{id:int}`, `{id?}`, `{*rest}`, `{+name}` or `{proxy+}`. The group is the name alone. */
const DECORATED = /\{[*+]{0,2}([\w.-]+)(?:[*+?]|\s*:(?:[^{}]|\{[\d,]+\})*)?\}/g;

/** `:id`, `:id?` or `:id(\d+)`, with the character before it. */
const COLON = /([/.-]):([a-z_]\w*(?:-\w+)*)(?:\([^()]*\))?(?:\?(?=\/|$))?/gi;

/**
 * A path with each placeholder written as `{id}`. Generated documents often keep the syntax of the server's router.
 * `declared` has the names of the operation's path parameters, which settle what could also be plain text.
 */
export function normalizePath(given: string, declared: readonly string[]): string {
  const path = given
    .replace(/\{\{([\w.-]+)\}\}|<(?:\w+:)?(\w+)>/g, '{$1$2}')
    .replace(/\[(\w+)\]/g, (text, name) => (declared.includes(name) ? `{${name}}` : text))
    .replace(DECORATED, (text, name) => {
      const isOwnName = declared.includes(text.slice(1, -1));
      return !isOwnName && (declared.includes(name) || text.includes(':')) ? `{${name}}` : text;
    })
    .replace(COLON, (text, before: string, words: string) => {
      // `:user-id` is one name if it is declared so. Otherwise a name ends at a hyphen, as it does in Express.
      const name = declared.includes(words) ? words : words.replace(/-.*/, '');
      return given.includes('/:') || declared.includes(name)
        ? `${before}{${name}}${words.slice(name.length)}`
        : text;
    })
    // Some documents tell operations at one path apart by a fragment, or repeat its query parameters in it.
    .replace(/#.*/, '')
    .replace(/\{[?&][^{}]*\}/g, '')
    .replace(/\?.*\{.*/, '');
  return /^(\/|\w+:\/\/)/.test(path) ? path : `/${path}`;
}
