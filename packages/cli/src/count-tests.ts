import type { TestAccount } from '@leaktight/model';
import type { TestCounts } from '@leaktight/report';
import type { FileResults } from '@leaktight/results';

type Checked = FileResults['checked'][number];

/** A checked block counts as a test only without a runner. Under a runner, the test around it is counted. */
export const checkedTests = ({ runner, checked }: FileResults): Checked[] =>
  checked.filter(({ subject }) => subject.scope === 'test' || runner === 'none');

export function countTests(checked: Checked[], others: Pick<TestCounts, 'notJudged' | 'notPassed'>): TestCounts {
  const count = (way: TestAccount['judgedBy']) => checked.filter(({ judgedBy }) => judgedBy === way).length;
  return {
    total: checked.length + others.notJudged + others.notPassed,
    replayed: count('replay'),
    realRun: count('real-run'),
    snapshot: count('snapshot'),
    resourcesOnly: count('resources'),
    ...others,
  };
}
