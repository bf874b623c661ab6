import type { ProcessEntry, ProcessFacts } from '../system/system.js';

const DEFAULT_PORT = 9229;

/** Node's common options whose value may be the next argument. */
const TAKES_VALUE =
  /^(-[rCep]|--(require|import|(experimental-)?loader|conditions|eval|print|title|env-file(-if-exists)?|watch-path|run|(inspect|debug)-port|inspect-publish-uid|disable-warning|input-type))$/;

/** Node's own flags that make it a supervisor of the real program. */
const SUPERVISES = /^--(watch|watch-path=.*|test|run=.*)$/;
const WRAPPER_TITLE = /^(npm|npx|pnpm|yarn|PM2 v[\d.]+:)( |$)/;
const WRAPPER_SCRIPT =
  /(^|\/)((npm|npx)(-cli)?|pnpm|yarn(-[\d.]+)?|corepack|tsx|tsx\/dist\/cli|nodemon|ts-node-dev|cross-env|concurrently|pm2(-runtime|-dev)?)(\.[cm]?js)?$/;

/** Node's own options, each as `--name` or `--name=value`, and the script after them. */
function splitCommand(args: readonly string[]): { options: string[]; script: string | undefined } {
  const options: string[] = [];
  const rest = args.slice(1);
  while (rest[0]?.startsWith('-') && rest[0] !== '-') {
    const option = rest.shift() ?? '';
    if (option === '--') break;
    options.push(TAKES_VALUE.test(option) ? `${option}=${rest.shift()}` : option);
  }
  return { options, script: rest[0] };
}

/** Those from NODE_OPTIONS first, since the command line overrides them. A title may have erased the latter. */
export function optionsOf({ args, nodeOptions }: Pick<ProcessFacts, 'args' | 'nodeOptions'>): string[] {
  const inherited = ['node', ...nodeOptions.replaceAll('"', '').split(' ').filter(Boolean)];
  return [...splitCommand(inherited).options, ...splitCommand(args).options];
}

/** The port that the inspector should take, unless the program has set `process.debugPort`. 0 is any. */
export function expectedPort(options: readonly string[]): number {
  const ports = options.map(
    (option) => /^--(?:inspect(?:-brk|-wait|-port)?|debug-port)=(?:.*:)?(\d+)$/.exec(option)?.[1],
  );
  return Number(ports.findLast((port) => port !== undefined) ?? DEFAULT_PORT);
}

export function opensInspector(options: readonly string[]): boolean {
  return options.some((option) => /^--inspect(-brk|-wait)?(=|$)/.test(option));
}

/** Whether this Node process is a tool that starts the user's program as another process. */
export function isWrapper({ args }: Pick<ProcessEntry, 'args'>): boolean {
  const { options, script = '' } = splitCommand(args);
  return (
    WRAPPER_TITLE.test(args.join(' ')) ||
    options.some((option) => SUPERVISES.test(option)) ||
    WRAPPER_SCRIPT.test(script.replaceAll('\\', '/'))
  );
}
