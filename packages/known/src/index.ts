export { anyKnown, hasFakeTimers, known, LIBRARIES } from './libraries.ts';
export { folderOf, portablePath, scriptPath } from './script-path.ts';
export { originOf, packageOf, setProjectCode, whoseCode } from './whose-code.ts';
