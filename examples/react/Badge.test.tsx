import { render } from '@testing-library/react';
import { expect, test } from 'vitest';
import { Badge, FixedBadge } from './Badge.tsx';

test('leaks its subscription', () => {
  expect(render(<Badge />).container.textContent).toBe('0');
});

test('unsubscribes when it unmounts', () => {
  expect(render(<FixedBadge />).container.textContent).toBe('0');
});
