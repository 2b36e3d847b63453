import { closest } from '../schema/decode/edit-distance.js';
import type { Catalog, Entry } from '../tools/catalog.js';

/** The tool of this name, or of the contract of this name. */
export function findTool({ entries }: Catalog, name: string): Entry {
  const all = [...entries.values()];
  const found =
    all.find((entry) => entry.name === name) ?? all.find(({ contract }) => contract.name === name);
  if (found) return found;
  const names = all.map((entry) => entry.name);
  const nearest = names.length > 0 ? `The nearest is ${closest(name, names)}. ` : '';
  throw new Error(`There is no tool "${name}". ${nearest}A tool is a handled contract with a description.`);
}
