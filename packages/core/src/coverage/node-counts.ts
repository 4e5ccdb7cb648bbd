import { takeCoverage } from 'node:v8';
import { discardBlockCounts } from './block-counts.ts';

// Read at load: Node decides when it starts, whatever a test then does to the environment.
const isCounting = Boolean(process.env.NODE_V8_COVERAGE);

/**
 * Keeps what runs until the result is called out of NODE_V8_COVERAGE, and so out of c8. The counts so far go to a file
 * of their own, which readers add to the one that Node writes at exit.
 */
export function suspendNodeCoverage(): () => void {
  if (!isCounting) return () => undefined;
  takeCoverage();
  return discardBlockCounts;
}
