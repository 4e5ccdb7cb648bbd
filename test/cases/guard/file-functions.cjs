// Every function of node:fs, by what it can do. A name stands for its Sync and promise forms too.
const { join } = require('node:path');

const file = (folder) => join(folder, 'file');
const fresh = (folder) => join(folder, 'new');
const link = (folder) => join(folder, 'link');
const { uid, gid } = require('node:os').userInfo();

/** The arguments with which each changes a folder that holds `file`, `link` and the folder `empty`. */
exports.BY_PATH = {
  appendFile: (at) => [file(at), 'more'],
  chmod: (at) => [file(at), 0o600],
  chown: (at) => [file(at), uid, gid],
  copyFile: (at) => [file(at), fresh(at)],
  cp: (at) => [join(at, 'empty'), fresh(at), { recursive: true }],
  lchown: (at) => [link(at), uid, gid],
  link: (at) => [file(at), fresh(at)],
  lutimes: (at) => [link(at), 1, 1],
  mkdir: (at) => [join(fresh(at), 'deeper'), { recursive: true }],
  mkdtemp: (at) => [fresh(at)],
  mkdtempDisposable: (at) => [fresh(at)],
  readFile: (at) => [file(at), { encoding: 'utf8', flag: 'w+' }],
  rename: (at) => [file(at), fresh(at)],
  rm: (at) => [at, { recursive: true }],
  rmdir: (at) => [join(at, 'empty')],
  symlink: (at) => [file(at), fresh(at)],
  truncate: (at) => [file(at)],
  unlink: (at) => [file(at)],
  utimes: (at) => [file(at), 1, 1],
  writeFile: (at) => [file(at), 'other'],
};

/** The arguments after a descriptor of `file`. */
exports.BY_DESCRIPTOR = {
  fchmod: [0o600],
  fchown: [uid, gid],
  ftruncate: [0],
  futimes: [1, 1],
  write: ['other'],
  writev: [[Buffer.from('other')]],
  writeFile: ['other'],
};

exports.BY_HANDLE = {
  appendFile: ['more'],
  chmod: [0o600],
  chown: [uid, gid],
  truncate: [0],
  utimes: [1, 1],
  write: [Buffer.from('other')],
  writeFile: ['other'],
  writev: [[Buffer.from('other')]],
};

/** They open and write through the functions above. `lchmod` is on macOS only. */
exports.BUILT_ON_THOSE = 'open createWriteStream WriteStream FileWriteStream Utf8Stream lchmod'.split(' ');

exports.HARMLESS = `access close createReadStream datasync exists fdatasync fstat fsync getAsyncId glob lstat openAsBlob
  opendir read readableWebStream readdir readLines readlink readv realpath stat statfs sync unwatchFile watch watchFile
  _toUnixTimestamp constructor Dir Dirent FileReadStream ReadStream Stats`.split(/\s+/);
