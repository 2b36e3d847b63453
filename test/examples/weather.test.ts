import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';

const lines = execFileSync(process.execPath, ['--import', 'tsx', 'examples/weather.ts'], {
  encoding: 'utf8',
}).split('\n');

it('asks the forecast API in its own terms, and turns its columns into rows', () => {
  expect(lines.slice(0, 3)).toEqual([
    'API: GET /v1/forecast?daily=temperature_2m_min,temperature_2m_max,precipitation_sum&timezone=auto&latitude=59.91&longitude=10.75&forecast_days=2 200',
    '2027-03-01: -3.1 to 2.5 °C, 0 mm',
    '2027-03-02: -1.4 to 4 °C, 6.2 mm',
  ]);
});

it('retries in an outage, then gives the model the last forecast and its age', () => {
  expect(lines.filter((line) => line.endsWith(' 503'))).toHaveLength(2);
  expect(lines).toContain('onError: GetForecast failed with HTTP 503.');
  const read = lines.find((line) => line.startsWith('The model read'));
  expect(read).toContain('last known result');
  expect(read).toContain('6.2');
  expect(read).not.toContain('elevation');
});
