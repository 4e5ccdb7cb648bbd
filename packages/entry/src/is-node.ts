/** Other runtimes, such as Cloudflare's workerd, offer Node's modules by name, but not the parts that the checker needs. */
export function isNode(): boolean {
  try {
    const { versions }: NodeJS.Process = process.getBuiltinModule('node:vm').runInThisContext('process');
    return versions.bun === undefined && versions.deno === undefined;
  } catch {
    return false;
  }
}
