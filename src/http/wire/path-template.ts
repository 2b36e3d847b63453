/** One segment of a path: `{name}.{type}` has the literals `''`, `'.'` and `''` around two names. */
export interface Segment {
  readonly literals: readonly string[];
  readonly names: readonly string[];
}

/** Splits a path such as `/orders/{id}` into its segments. */
export function parsePath(path: string): Segment[] {
  return path
    .split('/')
    .slice(1)
    .map((segment) => {
      const parts = segment.split(/\{([^{}]+)\}/);
      return {
        literals: parts
          .filter((_, index) => index % 2 === 0)
          .map((literal) => decodeText(literal) ?? literal),
        names: parts.filter((_, index) => index % 2 === 1),
      };
    });
}

/** The names in braces, in order. */
export function placeholdersIn(path: string): string[] {
  return path.match(/(?<=\{)[^{}]+(?=\})/g) ?? [];
}

/** The text of each placeholder, if the path fits the template. */
export function matchPath(template: readonly Segment[], path: string): Map<string, string> | undefined {
  const sent = path.split('/');
  if (sent.length !== template.length + 1) return undefined;
  const values = new Map<string, string>();
  const fits = template.every((segment, index) =>
    matchSegment(segment, decodeText(sent[index + 1] ?? ''), values),
  );
  return fits ? values : undefined;
}

/** Reads from the right, so that `{name}.{type}` takes `a.b.c` as `a.b` and `c`. */
function matchSegment(
  { literals, names }: Segment,
  text: string | undefined,
  values: Map<string, string>,
): boolean {
  const [first = '', last = ''] = [literals[0], literals.at(-1)];
  if (names.length === 0) return text === first;
  if (!text?.startsWith(first) || !text.endsWith(last)) return false;
  let rest = text.slice(first.length, text.length - last.length);
  for (const [index, name] of [...names.entries()].reverse()) {
    const separator = index === 0 ? '' : (literals[index] ?? '');
    const at = index === 0 ? 0 : rest.lastIndexOf(separator);
    if (at < 0 || at + separator.length >= rest.length) return false;
    values.set(name, rest.slice(at + separator.length));
    rest = rest.slice(0, at);
  }
  return true;
}

/** Sorts templates so that `/orders/new` comes before `/orders/{id}`. */
export function bySpecificity(a: readonly Segment[], b: readonly Segment[]): number {
  const rank = (template: readonly Segment[]): string =>
    template.map(({ literals, names }) => (names.length === 0 ? 0 : literals.some(Boolean) ? 1 : 2)).join('');
  return rank(a).localeCompare(rank(b));
}

/** False if no path can fit both templates. */
export function mayOverlap(a: readonly Segment[], b: readonly Segment[]): boolean {
  const agree = (one: Segment, other: Segment | undefined): boolean =>
    one.names.length > 0 || !!other?.names.length || one.literals[0] === other?.literals[0];
  return a.length === b.length && a.every((segment, index) => agree(segment, b[index]));
}

/** Undoes percent-encoding. Undefined if it is broken. */
export function decodeText(text: string): string | undefined {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}
