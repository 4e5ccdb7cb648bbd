import { render } from '@testing-library/react';
import { skipReplay } from 'leaktight';
import { test } from 'vitest';
import { Clock } from '../src/Clock.jsx';

// Nothing unmounts these, so nothing shows whether the component would stop its interval.
test('clean, and left mounted', () => {
  render(<Clock fixed />);
});

test('clean, left mounted and not replayed', () => {
  skipReplay('to be judged from its real run');
  render(<Clock fixed />);
});
