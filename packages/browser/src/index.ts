export { COMMAND } from './protocol.ts';
export { answerPage, type PageCaller } from './server/command.ts';
