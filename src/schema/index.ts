export { type Dialect, type DialectName, dialects } from './dialects.js';
export { type FromJsonSchemaOptions, fromJsonSchema } from './from-json-schema.js';
export type { JsonSchema } from './json-schema.js';
export { toolSchema } from './tool-schema.js';
