import type { AnyFunction } from './patch.ts';

type Capture = (limit: number, below: AnyFunction | undefined) => NodeJS.CallSite[];

// Stacks are captured in a separate realm, which has its own `Error`. So the runner's slow,
// source-mapping `prepareStackTrace` is never called, and a test that changes or freezes `Error`
// has no effect here.
const CAPTURE_SOURCE = `
  Error.prepareStackTrace = (_, sites) => sites;
  (({ Error }) => function capture(limit, below) {
    const holder = {};
    Error.stackTraceLimit = limit;
    Error.captureStackTrace(holder, below ?? capture);
    return holder.stack;
  })(globalThis)`;

let capture: Capture | undefined;

/** The callers of `below`, innermost first. Call sites hold their receivers: copy what is needed and drop them. */
export function callSites(limit: number, below: AnyFunction): NodeJS.CallSite[] {
  capture ??= process.getBuiltinModule('node:vm').runInNewContext(CAPTURE_SOURCE) as Capture;
  const sites = capture(limit, below);
  // Node formats the stack itself when one is captured while another is being formatted.
  return Array.isArray(sites) ? sites : [];
}
