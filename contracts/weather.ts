// Open-Meteo's forecast API (https://open-meteo.com/en/docs) as a contract. `viaHttp` is its handler.
import { defineRequest } from 'tool-mediator';
import { z } from 'zod';

const Series = z.array(z.number().nullable());

export const GetForecast = defineRequest({
  name: 'GetForecast',
  description: 'Gets the daily weather forecast for a place, in °C and millimetres',
  input: z.object({
    latitude: z.number().min(-90).max(90),
    longitude: z.number().min(-180).max(180),
    days: z.int().min(1).max(16).default(3).describe('How many days, starting today'),
  }),
  // The API answers in columns. A model reads rows more easily, and never sees the fields left out here.
  output: z
    .object({
      daily: z.object({
        time: z.array(z.iso.date()),
        temperature_2m_min: Series,
        temperature_2m_max: Series,
        precipitation_sum: Series,
      }),
    })
    .transform(({ daily }) =>
      daily.time.map((date, day) => ({
        date,
        lowC: daily.temperature_2m_min[day] ?? null,
        highC: daily.temperature_2m_max[day] ?? null,
        precipitationMm: daily.precipitation_sum[day] ?? null,
      })),
    ),
  tool: { readOnly: true },
  http: {
    method: 'GET',
    path: '/v1/forecast?daily=temperature_2m_min,temperature_2m_max,precipitation_sum&timezone=auto',
    fields: { days: { in: 'query', name: 'forecast_days' } },
  },
});
