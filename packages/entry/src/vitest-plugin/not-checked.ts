/** The key of a test file's `meta` under which a worker tells the main process why it could not check the file. */
export const NOT_CHECKED = 'leaktightNotChecked';
