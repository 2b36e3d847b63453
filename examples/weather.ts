// Someone else's API as a tool, with no handler to write, and an answer even while that API is down.
// It calls a stand-in on loopback. To call the real one: npx tsx examples/weather.ts https://api.open-meteo.com
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { generateText, stepCountIs } from 'ai';
import { createMediator } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { viaHttp } from 'tool-mediator/http';
import { offline, retry } from 'tool-mediator/middleware';
import { scriptedModel } from 'tool-mediator/testing';
import { GetForecast } from '../contracts/weather.js';

let isDown = false;
const standIn = createServer((request, response) => {
  console.log(`API: ${request.method} ${request.url} ${isDown ? 503 : 200}`);
  const daily = {
    time: ['2027-03-01', '2027-03-02'],
    temperature_2m_min: [-3.1, -1.4],
    temperature_2m_max: [2.5, 4],
    precipitation_sum: [0, 6.2],
  };
  response.writeHead(isDown ? 503 : 200, { 'content-type': 'application/json' });
  response.end(JSON.stringify(isDown ? { error: true } : { elevation: 23, daily }));
});
await once(standIn.listen(0, '127.0.0.1'), 'listening');
const baseUrl = process.argv[2] ?? `http://127.0.0.1:${(standIn.address() as AddressInfo).port}`;

const mediator = createMediator()
  .onError((error) => console.log(`onError: ${(error as Error).message}`))
  .handle(GetForecast, viaHttp({ baseUrl, timeoutMs: 5000 }), { use: [offline(), retry({ maxRetries: 1 })] });

const oslo = { latitude: 59.91, longitude: 10.75, days: 2 };
for (const { date, lowC, highC, precipitationMm } of await mediator.request(GetForecast, oslo)) {
  console.log(`${date}: ${lowC} to ${highC} °C, ${precipitationMm} mm`);
}

isDown = true;
const model = scriptedModel([{ tool: 'GetForecast', input: oslo }, 'Take an umbrella on Tuesday.']);
await generateText({
  model,
  tools: toTools(mediator),
  stopWhen: stepCountIs(2),
  prompt: 'Will it rain in Oslo?',
});
console.log(`The model read: ${JSON.stringify(model.results[0]?.value)}`);

standIn.close();
