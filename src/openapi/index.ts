export { type OpenApiDocument, type ToOpenApiOptions, toOpenApi } from './export/to-openapi.js';
export { type ImportedContract, type ImportOptions, importOpenApi } from './import/import-openapi.js';
export type { Operation } from './import/list-operations.js';
