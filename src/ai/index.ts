export { createTargets, type Targets } from '../schema/targets.js';
export type { PendingCall } from '../tools/options.js';
export { createToolIndex, type ToolIndex, type ToolRanker } from '../tools/tool-index.js';
export * from './conversation/index.js';
export type { ToToolsOptions } from './options.js';
export { createRoutes, type Destination, type Routes, type RoutesOptions, type Screen } from './routes.js';
export type { SearchOptions } from './search.js';
export { toToolArray, toToolSet, toTools } from './to-tools.js';
export type { NamedToolOf, ToolOf, ToolsOf, TypedTool } from './tool-types.js';
