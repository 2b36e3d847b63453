import { isMap, isPair, isSeq, parseDocument, type Scalar, visit } from 'yaml';
import { isRecord } from '../../../core/setup/is-record.js';
import { isTooLarge, parseJsonText } from '../../../schema/json/parse-json-text.js';
import type { Node } from './nodes.js';

/** Real documents reuse one anchor hundreds of times, and an alias bomb needs far more. */
const MAX_ALIASES = 10_000;

/** Parses JSON or YAML. A number that would lose digits is kept as text. */
export function parseText(given: string): unknown {
  if (given.slice(0, 8).includes('\0')) {
    throw new Error('this text is UTF-16 that was read as UTF-8. Pass the bytes of the file instead');
  }
  const text = given.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
  try {
    // Far quicker than the YAML parser, which reads JSON too and says on which line it is broken.
    if (/^\s*\{/.test(text)) return parseJsonText(text);
  } catch {}
  try {
    return parseYaml(text);
  } catch (cause) {
    const reason = (cause as Error).message.split('\n')[0]?.replace(/[:.]$/, '');
    throw new Error(`it is neither JSON nor YAML: ${reason}`, { cause });
  }
}

function parseYaml(text: string): unknown {
  const document = parseDocument(text, { merge: true, logLevel: 'error' });
  if (document.errors[0]) throw document.errors[0];
  visit(document, {
    Scalar(_, scalar, ancestors) {
      const { value, source = '' } = scalar;
      if (typeof value !== 'number') return;
      if (isValueOfString(ancestors) || (/^-?\d+$/.test(source) && isTooLarge(source))) scalar.value = source;
    },
  });
  return document.toJS({ maxAliasCount: MAX_ALIASES });
}

/** Whether a scalar is a value that a string schema lists. Unquoted, `1.10` and `007` would become 1.1 and 7. */
function isValueOfString(ancestors: readonly unknown[]): boolean {
  const [schema, pair] = ancestors.slice(isSeq(ancestors.at(-1)) ? -3 : -2);
  if (!isMap(schema) || !isPair(pair) || schema.get('type') !== 'string') return false;
  return /^(enum|const|default|examples?)$/.test(String((pair.key as Scalar).value));
}

/** Throws unless a value is a Swagger 2 document, or one in OpenAPI 3.0 to 3.2. */
export function checkVersion(document: unknown): asserts document is Node {
  if (typeof document === 'string') {
    throw new Error('this is not an OpenAPI document. Pass its content, or its file: URL');
  }
  if (!isRecord(document)) throw new Error('it is empty, or not an object. Pass an OpenAPI document');
  const { openapi, swagger = document.swaggerVersion } = document;
  if (openapi === undefined && swagger === undefined) {
    throw new Error('it has no "openapi" field. Pass an OpenAPI document');
  }
  // In YAML, an unquoted 3.0 is the number 3.
  const [name, version, supported] =
    openapi === undefined
      ? ['Swagger', swagger, /^2(\.0(\..*)?)?$/]
      : ['OpenAPI', openapi, /^3(\.[0-2](\..*)?)?$/];
  if (!supported.test(String(version).trim())) {
    throw new Error(
      `${name} ${JSON.stringify(version)} is not supported. Use Swagger 2.0, or OpenAPI 3.0 to 3.2`,
    );
  }
}
