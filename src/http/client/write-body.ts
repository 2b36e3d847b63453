import { isRecord } from '../../core/setup/is-record.js';
import type { Binding } from '../wire/binding.js';
import { type FieldValue, groupWithin, type InputValues, valuesAt, valuesIn } from '../wire/field-groups.js';
import { holdsFiles } from '../wire/files.js';
import { joinPairs, writePairs } from '../wire/write-parameter.js';
import { toUpload } from './upload.js';

/** A request's body, ready to send any number of times. */
export interface Body {
  readonly content: string | Blob;
  readonly contentType: string;
}

/** Writes the fields that belong in the body. Undefined if there is none. */
export function writeBody(binding: Binding, values: InputValues): Body | undefined {
  const [whole, value] = valuesAt(binding, 'wholeBody', values)[0] ?? [];
  if (!binding.body || (whole && value === undefined)) return undefined;
  const { kind, contentType } = binding.body;
  if (whole && kind === 'json') return { contentType, content: JSON.stringify(value) };
  if (whole && kind === 'text') return { contentType, content: String(value) };
  if (whole && kind === 'bytes') return { contentType, content: toUpload(binding, whole, value).blob };
  const entries = whole
    ? valuesIn(groupWithin(whole), isRecord(value) ? value : {})
    : valuesAt(binding, 'body', values);
  const isEmpty = entries.every(([, part]) => part === undefined);
  if (isEmpty && !whole && binding.contract.http?.optionalBody) return undefined;
  if (kind === 'form') return { contentType, content: joinPairs(entries, '&') };
  if (kind === 'multipart') return writeMultipart(binding, contentType, entries);
  return {
    contentType,
    content: JSON.stringify(Object.fromEntries(entries.map(([{ name }, part]) => [name, part]))),
  };
}

/** `FormData` is not used: it rewrites line breaks, cannot label a part as JSON, and cannot be signed. */
function writeMultipart(binding: Binding, type: string, entries: readonly FieldValue[]): Body {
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
  const parts = entries.flatMap(([field, value]) => {
    if (!field.file && !holdsFiles(value)) {
      const partType = field.style === 'json' ? 'application/json' : undefined;
      return writePairs(field, value).flatMap(([name, text]) => part(`name=${quoted(name)}`, partType, text));
    }
    return [value ?? []].flat().flatMap((file) => {
      const { blob, filename } = toUpload(binding, field, file);
      const disposition = `name=${quoted(field.name)}; filename=${quoted(filename)}`;
      return part(disposition, blob.type || 'application/octet-stream', blob);
    });
  });
  return {
    contentType: `${type}; boundary=${boundary}`,
    content: new Blob([...parts, `--${boundary}--\r\n`]),
  };
}
