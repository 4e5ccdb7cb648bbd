import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Vue',
  tested: 'vue 3.5',
  role: 'dependency',
  packages: /^(vue|@vue\/(reactivity|runtime-core|runtime-dom|shared))$/,
  globals: [{ name: '__VUE_*', reason: 'Vue marks the global object when it first renders, for its devtools.' }],
  holders: [
    // A ref lists the effects that read it as a chain, and a link goes only when its effect stops.
    {
      link: /\b(subs|subsHead|prevSub|nextSub)\b/,
      fix: 'stop the watcher: unmount its component, or call the function that `watch` or `watchEffect` returned. One made after an await belongs to no component',
    },
  ],
} satisfies KnownLibrary;
