// What Vitest's main process needs to check pages. It is a bundle of its own, which loads only for a browser project.
export { answerPage } from '@leaktight/browser';
