/** Sixteen hex digits of 64-bit FNV-1a. Loading `node:crypto` would cost each worker more than all its hashing. */
export function hashOf(parts: readonly unknown[]): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(JSON.stringify(parts))) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(16).padStart(16, '0');
}
