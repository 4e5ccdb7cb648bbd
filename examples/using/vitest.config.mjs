// `using` needs no set-up file. Its heap snapshot counts towards the test's time.
export default { test: { testTimeout: 120_000 } };
