import { fromBase64 } from '../../schema/json/to-json.js';
import type { Binding, BoundField } from '../wire/binding.js';
import { invalidField } from '../wire/field-groups.js';
import { decodeText } from '../wire/path-template.js';
import { detectMediaType } from './file-types.js';

/** A file that is about to be sent. */
export interface Upload {
  readonly blob: Blob;
  readonly filename: string;
}

/** The start of a URL such as `data:image/png;name=logo.png;base64,…`. */
const DATA_URL = /^data:([\w.+-]+\/[\w.+-]+)?(;[^,]{0,1000})?;base64,/i;

/**
 * The file that a field holds: a `Blob`, base64, or a `data:` URL, by which a model can give it a name and a type.
 * What the contract states wins. Servers often go by the extension, so a file with no name gets one.
 */
export function toUpload(binding: Binding, field: BoundField, value: unknown): Upload {
  const stated = typeof field.file === 'object' ? field.file : {};
  if (value instanceof Blob) {
    return {
      blob: value,
      filename: stated.filename || (value as File).name || defaultName(field, value.type),
    };
  }
  const [prefix = '', urlType, parameters = ''] = DATA_URL.exec(String(value)) ?? [];
  const base64 = String(value).slice(prefix.length);
  const type = stated.contentType || urlType || detectMediaType(base64) || '';
  const filename = stated.filename || nameIn(parameters) || defaultName(field, type);
  try {
    return { blob: new Blob([fromBase64(base64)], { type }), filename };
  } catch {
    throw invalidField(binding, field.key, 'expected the content in base64');
  }
}

/** A name without its folders, which a careless server would write to. */
function nameIn(parameters: string): string | undefined {
  const [, encoded = ''] = /;(?:file)?name=([^;]*)/i.exec(parameters) ?? [];
  const name = (decodeText(encoded) ?? encoded).split(/[/\\]/).at(-1);
  return name?.replace(/\p{Cc}|^\.+$/gu, '');
}

function defaultName({ name }: BoundField, type: string): string {
  const extension = type === 'text/plain' ? 'txt' : /\/([a-z\d]{3,4})$/.exec(type)?.[1];
  return extension && !name.includes('.') ? `${name}.${extension}` : name;
}
