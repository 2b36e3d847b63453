export * from '../chat/index.js';
export type { PendingCall } from '../tools/options.js';
export { createToolIndex, type ToolIndex, type ToolRanker } from '../tools/search/tool-index.js';
export {
  createRoutes,
  type Destination,
  type Routes,
  type RoutesOptions,
  type Screen,
} from '../ui/routes.js';
export { createTargets, type Targets } from '../ui/targets.js';
export type { ToToolsOptions } from './options.js';
export type { SearchOptions } from './search.js';
export { toToolArray, toToolSet, toTools } from './to-tools.js';
export type { NamedToolOf, ToolOf, ToolsOf, TypedTool } from './tool-types.js';
