import type { EvaluateOptions } from './evaluation/options.js';
import type { EvaluationReport } from './evaluation/report.js';

/**
 * Runs each case as a conversation with a model, and reports whether the right calls happened. A wrong answer
 * or a provider's error is in the report. It rejects only for a mistake in the set-up, or an abort.
 *
 * @example
 * const report = await evaluate({
 *   model,
 *   mediator: () => createShop(),
 *   cases: [{ name: 'cancels', say: ['Cancel order 2'], effects: [{ tool: 'CancelOrder', input: { id: 2 } }] }],
 * });
 * assert(report.allPassed);
 */
export async function evaluate(options: EvaluateOptions): Promise<EvaluationReport> {
  // Loaded on demand, so that importing `scriptedModel` or `recordCalls` does not load the AI SDK.
  const { runEvaluation } = await import('./evaluation/run-evaluation.js');
  return runEvaluation(options);
}
