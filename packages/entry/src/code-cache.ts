/** The cache is as trusted as the package, because it lives in the same node_modules. */
function cacheFileFor(node: NodeJS.Process, path: string): string | undefined {
  const { basename, join } = node.getBuiltinModule('node:path');
  const modules = join(path, '../../..');
  if (basename(modules) !== 'node_modules') return undefined;
  // V8 compares only the source's length, so the name has to tell builds apart.
  const { ctimeMs } = node.getBuiltinModule('node:fs').statSync(path);
  return join(modules, '.cache/leaktight', `${node.version}-${node.arch}-${ctimeMs}.v8`);
}

/** The cache only saves time, so a folder that cannot be read or written is no error. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

const CHECKSUM_BYTES = 4;

/** V8 checks only the header and the length of its data, and ends the process if the rest is damaged. */
function checksumOf(node: NodeJS.Process, data: Buffer): Buffer {
  const checksum = node.getBuiltinModule('node:buffer').Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32LE(node.getBuiltinModule('node:zlib').crc32(data));
  return checksum;
}

function load(node: NodeJS.Process, file: string): Buffer | undefined {
  const stored = node.getBuiltinModule('node:fs').readFileSync(file);
  const data = stored.subarray(0, -CHECKSUM_BYTES);
  return data.length > 0 && checksumOf(node, data).equals(stored.subarray(-CHECKSUM_BYTES)) ? data : undefined;
}

function store(node: NodeJS.Process, file: string, data: Buffer): void {
  const fs = node.getBuiltinModule('node:fs');
  const { dirname, join } = node.getBuiltinModule('node:path');
  const folder = dirname(file);
  fs.mkdirSync(folder, { recursive: true });
  for (const name of fs.readdirSync(folder)) if (name.endsWith('.v8')) fs.rmSync(join(folder, name), { force: true });
  const partial = `${file}.${node.pid}-${node.getBuiltinModule('node:worker_threads').threadId}`;
  fs.writeFileSync(partial, node.getBuiltinModule('node:buffer').Buffer.concat([data, checksumOf(node, data)]));
  fs.renameSync(partial, file);
}

/** As `require`, but V8 parses the file once for each install, and not once for each test file. */
export function requireWithCodeCache(node: NodeJS.Process, path: string): unknown {
  const Module = node.getBuiltinModule('node:module');
  const nativeRequire = Module.createRequire(path);
  const cacheFile = nativeRequire.cache[path] ? undefined : cacheFileFor(node, path);
  if (!cacheFile) return nativeRequire(path);
  const { readFileSync } = node.getBuiltinModule('node:fs');
  const cachedData = attempt(() => load(node, cacheFile));
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(path, 'latin1')}\n})`;
  const script = new (node.getBuiltinModule('node:vm').Script)(source, { filename: path, cachedData });
  const module = Object.assign(new Module(path), { filename: path, loaded: true });
  script.runInThisContext()(
    module.exports,
    nativeRequire,
    module,
    path,
    node.getBuiltinModule('node:path').dirname(path),
  );
  nativeRequire.cache[path] = module;
  if (!cachedData || script.cachedDataRejected) attempt(() => store(node, cacheFile, script.createCachedData()));
  return module.exports;
}
