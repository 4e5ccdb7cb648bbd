// In a browser, TanStack Query sets a five-minute timer for each mutation, and clearing the client does not end it.
import assert from 'node:assert';
import { MutationObserver, QueryClient } from '@tanstack/query-core';

async function deletesARow(options) {
  const client = new QueryClient(options);
  const deletion = new MutationObserver(client, { mutationFn: async () => 'ok' });
  const unsubscribe = deletion.subscribe(() => {});
  assert.strictEqual(await deletion.mutate(), 'ok');
  unsubscribe();
  client.clear();
}

export const leaky = () => deletesARow();
export const clean = () => deletesARow({ defaultOptions: { mutations: { gcTime: Number.POSITIVE_INFINITY } } });
