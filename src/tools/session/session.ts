import type { AlwaysApproved } from '../approval/always-approved.js';
import type { ApprovalRecord } from '../approval/approval-record.js';
import type { CallBudget } from './call-budget.js';

/** One chat of one caller as the server knows it, during one request. Nothing in it comes from a prompt. */
export interface Session extends ApprovalRecord {
  readonly id: string;
  readonly budget: CallBudget;
  readonly always: AlwaysApproved;
}
