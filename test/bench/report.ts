/** The lines of one Markdown table. Rows with the same heading share a table. */
export interface Table {
  readonly heading: readonly string[];
  readonly lines: readonly (readonly string[])[];
  readonly checks?: readonly Check[];
}

/** One piece of work that can be measured by itself, in the folder that `build` filled. */
export interface Row {
  readonly name: string;
  readonly needsPeers?: boolean;
  run(folder: string): Table | Promise<Table>;
}

/** The most that a figure may be, and what we would like it to be. */
export interface Bar {
  readonly atMost: number;
  readonly aim?: number;
}

/** A figure that is held to a bar. */
export interface Check extends Bar {
  readonly label: string;
  readonly figure: number;
  readonly unit: '×' | ' kB';
}

export const holds = ({ figure, atMost }: Check): boolean => figure <= atMost;

/** The bars have a table of their own, so that the others can go into the docs as they are. */
export function barsTable(checks: readonly Check[]): Table {
  const lines = checks.map((check) => {
    const { label, figure, unit, atMost, aim } = check;
    const shown = (value?: number): string => (value ? `${Number(value.toPrecision(3))}${unit}` : '');
    const met = aim && figure > aim ? 'met; aim missed' : 'met';
    return [label, shown(figure), shown(atMost), shown(aim), holds(check) ? met : '**missed**'];
  });
  return { heading: ['Bar', 'Figure', 'At most', 'Aim', 'Result'], lines };
}

/** Our figure as a multiple of another. */
export const multiple = (ratio: number): string => `${ratio.toFixed(ratio < 0.1 ? 3 : 2)}×`;

export function duration(nanoseconds: number): string {
  if (nanoseconds < 999.5) return `${Math.round(nanoseconds)} ns`;
  return nanoseconds < 999_500
    ? `${(nanoseconds / 1e3).toPrecision(3)} µs`
    : `${(nanoseconds / 1e6).toPrecision(3)} ms`;
}

export const whole = (count: number): string => Math.round(count).toLocaleString('en-US');

export const markdownLine = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
