/** The lines of one Markdown table. Rows with the same heading share a table. */
export interface Table {
  readonly heading: readonly string[];
  readonly lines: readonly (readonly string[])[];
  /** False if a bar that must be reached was missed. */
  readonly holds: boolean;
}

/** One piece of work that can be measured by itself, in the folder that `build` filled. */
export interface Row {
  readonly name: string;
  readonly needsPeers?: boolean;
  run(folder: string): Table | Promise<Table>;
}

/** A limit on our figure as a multiple of the other's, or on how many times faster ours is. */
export type Bar =
  { readonly atMost: number; readonly aim?: number } | { readonly faster: number; readonly aim?: number };

/** The cells that say how our figure compares with another: the ratio, the bar and the verdict. */
export function judge(
  ours: number,
  theirs: number,
  bar: Bar | undefined,
): { cells: string[]; holds: boolean } {
  const isSpeedUp = bar ? 'faster' in bar : ours < theirs / 1.5;
  const ratio = isSpeedUp ? theirs / ours : ours / theirs;
  const shown = `${ratio.toFixed(ratio < 10 ? 2 : 1)}×${isSpeedUp ? ' faster' : ''}`;
  if (!bar) return { cells: [shown, '', ''], holds: true };
  const limit = 'faster' in bar ? bar.faster : bar.atMost;
  const meets = (value: number): boolean => (isSpeedUp ? ratio >= value : ratio <= value);
  const wording = `${isSpeedUp ? 'at least' : 'at most'} ${limit}×${bar.aim ? ` (aim ${bar.aim}×)` : ''}`;
  const met = bar.aim && !meets(bar.aim) ? 'met; aim missed' : 'met';
  return { cells: [shown, wording, meets(limit) ? met : '**missed**'], holds: meets(limit) };
}

export function duration(nanoseconds: number): string {
  if (nanoseconds < 999.5) return `${Math.round(nanoseconds)} ns`;
  return nanoseconds < 999_500
    ? `${(nanoseconds / 1e3).toPrecision(3)} µs`
    : `${(nanoseconds / 1e6).toPrecision(3)} ms`;
}

export const whole = (count: number): string => Math.round(count).toLocaleString('en-US');

export const markdownLine = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
