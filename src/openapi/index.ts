export { type ImportedContract, type ImportOptions, importOpenApi } from './import-openapi.js';
export type { Operation } from './list-operations.js';
export { type OpenApiDocument, type ToOpenApiOptions, toOpenApi } from './to-openapi.js';
