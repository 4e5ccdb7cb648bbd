#!/usr/bin/env node
import { EXIT, main } from '@leaktight/cli';

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, closes the pipe.
  if (error.code === 'EPIPE') return;
  process.stderr.write(`leaktight: The output cannot be written (${error.message}).\n`);
  process.exitCode = EXIT.failed;
});

process.exitCode = main(process.argv.slice(2));
