// @vitest-environment jsdom
const { render, screen } = require('@testing-library/react');
const { motion } = require('motion/react');
const { createElement } = require('react');

test('renders an animated element', () => {
  render(createElement(motion.p, { initial: false, animate: { opacity: 0.5 } }, 'Saved'));
  expect(screen.getByText('Saved').style.opacity).toBe('0.5');
});
