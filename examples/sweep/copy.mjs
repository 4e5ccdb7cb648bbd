import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';

/** If the second open fails, nothing closes the first descriptor. */
export function leakyCopy(from, to) {
  const source = openSync(from, 'r');
  const target = openSync(to, 'w');
  try {
    writeFileSync(target, readFileSync(source));
  } finally {
    closeSync(target);
    closeSync(source);
  }
}

export function fixedCopy(from, to) {
  const source = openSync(from, 'r');
  try {
    const target = openSync(to, 'w');
    try {
      writeFileSync(target, readFileSync(source));
    } finally {
      closeSync(target);
    }
  } finally {
    closeSync(source);
  }
}
