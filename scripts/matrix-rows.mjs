/** The versions that the matrix runs. The last row has the newest of each, and CI runs the rows that are `inSample`. */
export const ROWS = [
  { node: '20.19', vitest: '4.0', jest: '29' },
  { node: '22', vitest: '3.2', jest: '29', inSample: true },
  { node: '24', vitest: '4', jest: '30', inSample: true },
  { node: '26', vitest: '5', jest: '30', jsdom: '31', inSample: true },
];
