export { type OpenApiDocument, type ToOpenApiOptions, toOpenApi } from './export/to-openapi.js';
export { type ImportOptions, importOpenApi } from './import/import-openapi.js';
export type { ImportedContract } from './import/operation/import-operations.js';
export type { Operation } from './import/operation/list-operations.js';
