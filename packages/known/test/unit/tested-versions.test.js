import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROWS } from '../../../../scripts/matrix-rows.mjs';
import { LIBRARIES } from '../../src/libraries.ts';

const root = new URL('../../../../', import.meta.url);
const LOCK_FILES = [
  'package-lock.json',
  ...readdirSync(new URL('test/cases', root), { recursive: true })
    .filter((path) => path.endsWith('package-lock.json'))
    .map((path) => `test/cases/${path}`),
];

function lockedIn(file) {
  const lock = JSON.parse(readFileSync(new URL(file, root), 'utf8'));
  return Object.entries(lock.packages).map(([path, { version }]) => [path.split('node_modules/').at(-1), version]);
}

const INSTALLED = [...LOCK_FILES.flatMap(lockedIn), ...ROWS.flatMap(Object.entries)].map(
  ([name, version]) => `${name} ${version}.`,
);

test.each(LIBRARIES.filter(({ name }) => name !== 'leaktight'))(
  '$name names only versions that the tests install',
  ({ tested }) => {
    const isInstalled = (claim) => INSTALLED.some((installed) => installed.startsWith(`${claim}.`));
    expect(tested.split(', ').filter((claim) => !isInstalled(claim))).toEqual([]);
  },
);
