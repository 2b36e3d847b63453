export type { JsonSchema } from './json/json-schema.js';
export { type FromJsonSchemaOptions, fromJsonSchema } from './read/from-json-schema.js';
export { toolSchema } from './tool-schema.js';
export { type Dialect, type DialectName, dialects } from './write/dialects.js';
