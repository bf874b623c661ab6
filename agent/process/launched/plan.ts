import { join } from 'node:path';
import { AutonameError } from '../../../src/errors.js';
import { forbidsInspector, hidesAddress, isWrapper, splitCommand } from '../pid/command-line.js';
import { optionsOf } from '../pid/node-options.js';
import { hasNodeEntryPoint, hasNodeName, isSingleExecutable } from '../system/executable.js';

/** How to start a program so that it waits for a debugger. */
export interface LaunchPlan {
  executable: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  /** Whether the inspector prints its address on stderr. */
  printsAddress: boolean;
  /** What to check if no inspector opens. */
  hint: string;
}

/** `preload.ts` takes these out again. The second overrides NODE_OPTIONS, which VS Code's terminal sets. */
const FLAGS = ['--inspect-wait=127.0.0.1:0', '--inspect-publish-uid=stderr,http', '--require'];
const PRELOAD = join(__dirname, 'preload.js');

export function launchFailed(message: string, cause?: unknown): AutonameError {
  return new AutonameError('launch-failed', message, { cause });
}

/** Such a program takes every argument for itself, so Node's options go through the environment. */
function singleExecutablePlan(executable: string, args: string[]): LaunchPlan {
  const { NODE_OPTIONS: theirs } = process.env;
  checkPermission(optionsOf({ startArgs: [], nodeOptions: theirs ?? '', folders: [] }));
  const env = {
    ...process.env,
    NODE_OPTIONS: [theirs ?? '', ...FLAGS, JSON.stringify(PRELOAD)].join(' '),
    AUTONAME_NODE_OPTIONS: JSON.stringify(theirs ?? null),
  };
  const hint =
    'A single-executable program takes no inspector options if it was built with Node 20, or to ignore NODE_OPTIONS. Start it yourself and attach by pid.';
  return { executable, args, env, printsAddress: true, hint };
}

function checkPermission(options: readonly string[]): void {
  const option = forbidsInspector(options);
  if (option === undefined) return;
  throw launchFailed(
    `Under ${option} Node opens no inspector, so the program was not started. Add --allow-inspector, which Node 20 and 22 lack, or leave ${option} out.`,
  );
}

/** Throws if the command could give no answer, before anything has run. */
export function planLaunch(command: readonly string[]): LaunchPlan {
  const [executable = '', ...args] = command;
  if (!hasNodeName(executable)) {
    if (!(/[/\\]/.test(executable) && hasNodeEntryPoint(executable, process.platform))) {
      throw launchFailed(
        `A launched command must start with node, or with the path of a single-executable program, not '${executable}'. Write it as \`-- node app.js\` (for TypeScript, \`-- node --import tsx app.ts\`), or start it yourself and attach by pid.`,
      );
    }
    if (isSingleExecutable(executable)) return singleExecutablePlan(executable, args);
  }
  if (isWrapper({ args: [...command] })) {
    throw launchFailed(
      'That command runs the program in another process. Launch the program itself, as in `-- node app.js`, or start it yourself and attach by pid.',
    );
  }
  checkPermission(
    optionsOf({ startArgs: [...command], nodeOptions: process.env.NODE_OPTIONS ?? '', folders: ['.'] }),
  );
  return {
    executable,
    args: [...FLAGS, PRELOAD, ...args],
    env: process.env,
    printsAddress: hidesAddress(splitCommand(command).options, 'stderr') === undefined,
    hint: 'Check its options, and that it is Node.js 20.15 or later.',
  };
}
