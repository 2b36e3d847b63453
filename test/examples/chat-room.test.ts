import { expect, it, vi } from 'vitest';

it('lets members hear each other from when they join until they leave', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('../../examples/chat-room.js');
  expect(log.mock.calls.flat()).toEqual([
    'Ann: Anyone here?',
    '  Bob hears "Anyone here?"',
    'Bob: Welcome!',
    '  Ann hears "Welcome!"',
    '  Cy hears "Welcome!"',
    'Cy: Where did Bob go?',
    '  Ann hears "Where did Bob go?"',
    'The transcript has 2 messages.',
  ]);
});
