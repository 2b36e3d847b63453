import { isRecord } from '../../../core/setup/is-record.js';

/** Leaves room for the key before a value. */
const MAX_WIDTH = 80;

/** Source text, to be written as it is inside a literal. */
export class Code {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A value as a TypeScript literal, on one line if it fits. Text from a document is always quoted. */
export function writeLiteral(value: unknown, indent = ''): string {
  if (value instanceof Code) return value.text;
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object' || value === null) return String(value);
  const inner = `${indent}  `;
  if (!isRecord(value)) {
    return enclose(
      '[',
      (value as unknown[]).map((item) => writeLiteral(item, inner)),
      ']',
      indent,
    );
  }
  const fields = Object.entries(value).filter(([, part]) => part !== undefined);
  // Written plainly, `__proto__` would set the literal's prototype.
  const keyOf = (key: string): string => (key === '__proto__' ? `[${quote(key)}]` : writeKey(key));
  return enclose(
    '{',
    fields.map(([key, part]) => `${keyOf(key)}: ${writeLiteral(part, inner)}`),
    '}',
    indent,
  );
}

/** A property's name, quoted if it must be. */
export function writeKey(key: string): string {
  return /^[a-z_$][\w$]*$/i.test(key) ? key : quote(key);
}

/** A doc comment and a line break, or nothing. No text can end the comment early. */
export function writeComment(text: unknown, indent = ''): string {
  if (typeof text !== 'string' || !text.trim()) return '';
  const safe = text
    .replace(/[^\P{Cc}\n]|\p{Cf}/gu, ' ')
    .replaceAll('*/', '*\\/')
    .replaceAll('@ts-', '@ ts-');
  const lines = safe.trim().split(/[\n\u2028\u2029]/);
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}`.trimEnd()).join('\n')}\n${indent} */\n`;
}

function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (sign) => (sign === '\\"' ? '"' : sign === "'" ? "\\'" : sign))
    // Unseen signs could make the source read differently from how it runs.
    .replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (sign) => `\\u{${sign.codePointAt(0)?.toString(16)}}`);
  return `'${escaped}'`;
}

function enclose(open: string, parts: readonly string[], close: string, indent: string): string {
  const padding = open === '{' && parts.length > 0 ? ' ' : '';
  const line = `${open}${padding}${parts.join(', ')}${padding}${close}`;
  if (!line.includes('\n') && indent.length + line.length <= MAX_WIDTH) return line;
  return `${open}\n${parts.map((part) => `${indent}  ${part},\n`).join('')}${indent}${close}`;
}
