export { type RecordedCall, recordCalls } from './record-calls.js';
export {
  type ScriptedCall,
  type ScriptedModel,
  type ScriptedStep,
  type SeenResult,
  scriptedModel,
} from './scripted-model.js';
