export { type Claim, type Decision, decide, type Verdict } from './decide.ts';
export type * from './evidence.ts';
export { classifyKeys, type KeySample } from './keys.ts';
export { type Experimenter, settle, settleUntried } from './settle.ts';
