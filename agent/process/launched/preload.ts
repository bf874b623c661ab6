// Runs in a launched program before its own code. `fork` and `cluster` pass `execArgv` and the environment on,
// and a child that inherited our options would wait for a debugger for ever.

/** How many arguments `plan.ts` puts before this file's path. */
const FLAG_COUNT = 3;

const start = process.execArgv.indexOf(__filename) - FLAG_COUNT;
if (start >= 0) process.execArgv.splice(start, FLAG_COUNT + 1);

const saved = process.env.AUTONAME_NODE_OPTIONS;
if (saved !== undefined) {
  const original: string | null = JSON.parse(saved);
  if (original === null) delete process.env.NODE_OPTIONS;
  else process.env.NODE_OPTIONS = original;
  delete process.env.AUTONAME_NODE_OPTIONS;
}
delete require.cache[__filename];
