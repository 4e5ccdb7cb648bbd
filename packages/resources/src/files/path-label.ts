/** A path argument as text. It may be a string, a Buffer or a URL, or invalid, which Node then reports. */
export function pathLabel(path: unknown): string {
  if (typeof path === 'string') return path;
  if (ArrayBuffer.isView(path)) return Buffer.from(path.buffer, path.byteOffset, path.byteLength).toString();
  const href = (path as URL | undefined)?.href;
  return typeof href === 'string' ? href : '';
}
