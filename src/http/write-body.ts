import { fromBase64 } from '../schema/json/to-json.js';
import { isRecord } from '../schema/json/values.js';
import type { Binding, Slot } from './binding.js';
import { holdsFiles } from './bodies.js';
import { badField, type Entry, entriesAt, entriesOf, type Fields, partWithin } from './fields.js';
import { joinPairs, writePairs } from './write-parameter.js';

/** A request's body, ready to send any number of times. */
export interface Body {
  readonly content: string | Blob;
  readonly contentType: string;
}

/** Writes the fields that belong in the body. Undefined if there is none. */
export function writeBody(binding: Binding, fields: Fields): Body | undefined {
  const [whole, value] = entriesAt(binding, 'wholeBody', fields)[0] ?? [];
  if (!binding.body || (whole && value === undefined)) return undefined;
  const { kind, contentType } = binding.body;
  if (whole && kind === 'json') return { contentType, content: JSON.stringify(value) };
  if (whole && kind === 'text') return { contentType, content: String(value) };
  if (whole && kind === 'bytes') return { contentType, content: toBlob(binding, whole, value) };
  const entries = whole
    ? entriesOf(partWithin(whole), isRecord(value) ? value : {})
    : entriesAt(binding, 'body', fields);
  if (kind === 'form') return { contentType, content: joinPairs(entries, '&') };
  if (kind === 'multipart') return writeMultipart(binding, contentType, entries);
  return {
    contentType,
    content: JSON.stringify(Object.fromEntries(entries.map(([{ name }, part]) => [name, part]))),
  };
}

/** `FormData` is not used: it rewrites line breaks, cannot label a part as JSON, and cannot be signed. */
function writeMultipart(binding: Binding, type: string, entries: readonly Entry[]): Body {
  const boundary = crypto.getRandomValues(new Uint32Array(4)).join('-');
  const quoted = (text: string): string => `"${text.replace(/["\\\r\n]/g, encodeURIComponent)}"`;
  const part = (
    disposition: string,
    partType: string | undefined,
    content: string | Blob,
  ): (string | Blob)[] => [
    `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\n`,
    partType ? `Content-Type: ${partType}\r\n\r\n` : '\r\n',
    content,
    '\r\n',
  ];
  const parts = entries.flatMap(([slot, value]) => {
    if (!slot.file && !holdsFiles(value)) {
      const partType = slot.style === 'json' ? 'application/json' : undefined;
      return writePairs(slot, value).flatMap(([name, text]) => part(`name=${quoted(name)}`, partType, text));
    }
    return [value ?? []].flat().flatMap((file) => {
      const blob = toBlob(binding, slot, file);
      const filename =
        (typeof slot.file === 'object' && slot.file.filename) || (blob as File).name || slot.name;
      return part(
        `name=${quoted(slot.name)}; filename=${quoted(filename)}`,
        blob.type || 'application/octet-stream',
        blob,
      );
    });
  });
  return {
    contentType: `${type}; boundary=${boundary}`,
    content: new Blob([...parts, `--${boundary}--\r\n`]),
  };
}

function toBlob(binding: Binding, { key, file }: Slot, value: unknown): Blob {
  if (value instanceof Blob) return value;
  try {
    const bytes = fromBase64(String(value));
    return new Blob([bytes], { type: (typeof file === 'object' && file.contentType) || '' });
  } catch {
    throw badField(binding, key, 'expected the content in base64');
  }
}
