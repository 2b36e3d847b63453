import type { ToolsOptions } from './options.js';

const SETTINGS = ['repair', 'maxInputBytes', 'maxInputDepth', 'maxResultChars', 'onWarning'] as const;

/** The options that shape a tool, unlike those that say who calls it. */
export type Settings = Pick<ToolsOptions, (typeof SETTINGS)[number] | 'ignoreKeys'>;

/** The settings among some options. If they equal `known`, it is that very object, so tools can be shared. */
export function settingsOf(options: ToolsOptions, known?: Settings): Settings {
  const ignoreKeys = options.ignoreKeys && [...options.ignoreKeys];
  const isKnown =
    known &&
    SETTINGS.every((name) => known[name] === options[name]) &&
    JSON.stringify(known.ignoreKeys) === JSON.stringify(ignoreKeys);
  if (isKnown) return known;
  return { ...Object.fromEntries(SETTINGS.map((name) => [name, options[name]])), ignoreKeys };
}
