import { expect } from 'storybook/test';
import { Clock } from '../src/Clock.jsx';

export default {
  component: Clock,
  play: ({ canvas }) => expect(canvas.getByRole('heading')).toHaveTextContent('Clock'),
};

export const Leaky = { name: 'leaky' };

// The last story is the one that Storybook never unmounts.
export const Clean = { name: 'clean', args: { fixed: true } };
