import type { KnownLibrary } from '../library.ts';

export default {
  name: 'RxJS',
  tested: 'rxjs 7',
  role: 'dependency',
  packages: /^rxjs$/,
  // A subject lists its subscribers until each unsubscribes. Completing it would end the stream for all of them.
  holders: [
    {
      link: /\b(observers|currentObservers)$/,
      fix: 'call unsubscribe() on the subscription that subscribe() returned',
    },
  ],
} satisfies KnownLibrary;
