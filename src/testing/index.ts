export { evaluate } from './evaluate.js';
export type { EvaluationCase, ExpectedCall, TrialCall, TrialRun } from './evaluation/case.js';
export type { EvaluateOptions } from './evaluation/options.js';
export type { CaseReport, EvaluationReport, ToolReport, TrialReport } from './evaluation/report.js';
export { type RecordedCall, recordCalls } from './record-calls.js';
export {
  type ScriptedCall,
  type ScriptedModel,
  type ScriptedStep,
  type SeenResult,
  scriptedModel,
} from './scripted-model.js';
