import { execFile } from 'node:child_process';
import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';

/** The output of a system tool. `ps` and `lsof` exit with 1 when nothing matches, which is an answer. */
export function runTool(tool: string, args: string[]): Promise<string> {
  const options = { timeout: LIMITS.systemToolMs, maxBuffer: Number.POSITIVE_INFINITY, windowsHide: true };
  return new Promise((resolve, reject) => {
    execFile(tool, args, options, (cause, stdout) => {
      if (!cause || cause.code === 1) return resolve(stdout);
      const message = `Running ${tool} failed (${cause.code ?? cause.signal}). Start the program with --inspect and give its port.`;
      reject(new AutonameError('unsupported', message, { cause }));
    });
  });
}
