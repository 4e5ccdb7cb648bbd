// The sweep needs no set-up file.
export default { test: {} };
