// Runs in a launched program before its own code. `fork` and `cluster` pass `execArgv` on, and a child
// that inherited our options would wait for a debugger for ever.
const start = process.execArgv.indexOf(__filename) - 2;
if (start >= 0) process.execArgv.splice(start, 3);
delete require.cache[__filename];
