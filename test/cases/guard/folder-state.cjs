const { existsSync, lstatSync, readdirSync } = require('node:fs');
const { join } = require('node:path');

/** Differs once anything in the folder has been made, removed, written or had its attributes set. */
exports.stateOf = (folder) =>
  existsSync(folder)
    ? ['.', ...readdirSync(folder).sort()]
        .map((name) => `${name} ${lstatSync(join(folder, name), { bigint: true }).ctimeNs}`)
        .join()
    : 'gone';
