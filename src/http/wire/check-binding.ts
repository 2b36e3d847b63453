import type { Contract } from '../../core/contracts/contract.js';
import type { HttpLocation, HttpOptions, HttpStyle } from '../../core/contracts/http-options.js';
import type { Binding, BoundField } from './binding.js';
import { isAlways, isScalar } from './inspect-shape.js';
import { placeholdersIn } from './path-template.js';

const OPTIONS = ['method', 'path', 'fields', 'body', 'contentType', 'optionalBody'];
const BODY_KINDS = ['json', 'form', 'multipart', 'text', 'bytes'];
const QUERY_STYLES = ['form', 'spaceDelimited', 'pipeDelimited', 'deepObject', 'json'] as const;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** The methods that a contract may have. */
export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'QUERY'] as const;

/** The styles that each location takes, its default first. */
export const STYLES: Record<HttpLocation, readonly HttpStyle[]> = {
  path: ['simple', 'label', 'matrix', 'json'],
  query: QUERY_STYLES,
  header: ['simple', 'json'],
  cookie: ['form', 'json'],
  body: QUERY_STYLES,
  wholeBody: ['json'],
};

/** Headers that route or frame a request, which no argument may set. */
export const RESERVED_HEADER =
  /^(accept|connection|content-(length|type)|cookie|expect|host|keep-alive|te|trailer|transfer-encoding|upgrade)$/i;

/** A contract's `http`, checked for what untyped code can get wrong. */
export function checkHttpOptions({ http }: Contract): HttpOptions {
  if (!http)
    throw new Error("it has no address. Give it one, such as http: { method: 'GET', path: '/orders/{id}' }");
  for (const option of Object.keys(http)) checkOneOf('an option of http', option, OPTIONS);
  checkOneOf('http.method', http.method, METHODS);
  checkOneOf('http.body', http.body ?? 'json', BODY_KINDS);
  for (const [key, field] of Object.entries(http.fields ?? {})) {
    checkOneOf(`the location of ${key}`, typeof field === 'object' ? field.in : field, Object.keys(STYLES));
  }
  if (typeof http.path !== 'string' || !http.path.startsWith('/')) {
    throw new Error('its path must start with "/". The host belongs in the baseUrl of viaHttp');
  }
  if (/\/:\w/.test(http.path)) throw new Error('its path has a placeholder like :id. Write it as {id}');
  if (/[{}#]|\?.*\?/.test(http.path.replace(/(?<!\?.*)\{[^{}/]+\}/g, '')) || http.path.includes('}{')) {
    throw new Error(`its path ${http.path} is malformed. Write it like /orders/{id}`);
  }
  return http;
}

/** Throws unless each field has a place of its own in the request. */
export function checkBinding(binding: Binding): void {
  const { contract, fields, path } = binding;
  for (const key of Object.keys(contract.http?.fields ?? {})) {
    if (binding.isWrapped || !fields.some((field) => field.key === key)) {
      throw new Error(`http.fields names ${key}, which is not a field of its input. Add or remove it`);
    }
  }
  const placeholders = placeholdersIn(path);
  for (const name of placeholders) {
    if (!fields.some((field) => field.in === 'path' && field.name === name)) {
      throw new Error(`no field of its input fills {${name}} in its path. Add one of that name`);
    }
  }
  const taken = new Set<string>();
  for (const field of fields) {
    checkField(field, placeholders);
    const place = `${field.in} ${field.in === 'header' ? field.name.toLowerCase() : field.name}`;
    if (taken.has(place)) throw new Error(`two fields are sent as the ${place}. Rename one`);
    taken.add(place);
  }
  checkBody(binding);
}

function checkField({ key, name, style, in: location }: BoundField, placeholders: readonly string[]): void {
  checkOneOf(`the style of ${key}`, style, STYLES[location]);
  if (location === 'path' && !placeholders.includes(name)) {
    throw new Error(`${key} goes in the path, which has no {${name}}. Add the placeholder`);
  }
  if ((location === 'header' || location === 'cookie') && !TOKEN.test(name)) {
    throw new Error(`${JSON.stringify(name)} is not a valid ${location} name. Give ${key} another`);
  }
  if (location === 'header' && RESERVED_HEADER.test(name)) {
    throw new Error(`${key} may not set the ${name} header. Set it in a decorator`);
  }
}

function checkBody({ method, body, fields }: Binding): void {
  const whole = fields.find((field) => field.in === 'wholeBody');
  const other = fields.find((field) => field !== whole && (field.in === 'body' || field.in === 'wholeBody'));
  const file = fields.find((field) => field.file);
  if (file && (file.in !== 'body' || body?.kind !== 'multipart')) {
    throw new Error(`${file.key} is a file, so it must be in the body, with body: 'multipart'`);
  }
  if (!body) return;
  if (method === 'GET' || method === 'HEAD') {
    throw new Error(
      `a ${method} request has no body. Use POST, or an input whose fields fit the path and query`,
    );
  }
  if (whole && other) {
    throw new Error(
      `${whole.key} is the whole body, which leaves no room for ${other.key}. Move it in http.fields`,
    );
  }
  if ((body.kind === 'text' || body.kind === 'bytes') && !(whole && isScalar(whole.shape))) {
    throw new Error(`a ${body.kind} body is one string. Mark that field 'wholeBody' in http.fields`);
  }
  if ((body.kind === 'form' || body.kind === 'multipart') && whole && !isAlways('object', whole.shape)) {
    throw new Error(`a ${body.kind} body is made of fields, so ${whole.key} must be an object`);
  }
}

function checkOneOf(what: string, given: unknown, allowed: readonly string[]): void {
  if (allowed.includes(given as string)) return;
  throw new Error(`${what} must be one of ${allowed.join(', ')}, not ${JSON.stringify(given)}`);
}
