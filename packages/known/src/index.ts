export { anyKnown, hasFakeTimers, known, LIBRARIES } from './libraries.ts';
export type { DomTwins } from './library.ts';
export { type HeapAccount, hiddenField, type LeftInPage, type PageInternals } from './resource-facts.ts';
export { folderOf, portablePath, scriptPath } from './script-path.ts';
export { isProjectsCode, originOf, packageOf, setProjectCode, whoseCode } from './whose-code.ts';
