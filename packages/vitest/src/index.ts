export { installVitest } from './install.ts';
export type { VitestApi } from './private-api/shapes.ts';
