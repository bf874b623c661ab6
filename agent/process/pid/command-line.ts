import type { ProcessEntry } from '../system/system.js';

const DEFAULT_PORT = 9229;

/** Node's options whose value may be the next argument, by whole name or by how the name ends. */
const TAKES_VALUE = [
  /^-[rCep]$/,
  /^--(require|import|(experimental-)?loader|conditions|eval|print|title|run|env-file(-if-exists)?)$/,
  /^--(allow-fs-(read|write)|disable-(warning|proto)|inspect-publish-uid|unhandled-rejections)$/,
  /^--((experimental-)?config-file|localstorage-file|experimental-policy|openssl-config|snapshot-blob)$/,
  /^--(redirect-warnings|secure-heap(-min)?|tls-(cipher-list|keylog)|use-largepages|trace-require-module)$/,
  /^--(?!report-on-).*-(port|path|dir|directory|name|filename|signal|type|order|interval|timeout|limit)$/,
  /^--.*-(header-size|pool-size|percentage|categories|pattern)$/,
];

/** Node's own flags that make it a supervisor of the real program. */
const SUPERVISES = /^--(watch|watch-path=.*|test|run=.*)$/;
const WRAPPER_TITLE = /^(npm|npx|pnpm|yarn|PM2 v[\d.]+:)( |$)/;
const WRAPPER_SCRIPT =
  /(^|\/)((npm|npx)(-cli)?|pnpm|yarn(-[\d.]+)?|corepack|tsx|tsx\/dist\/cli|nodemon|ts-node-dev|cross-env|concurrently|pm2(-runtime|-dev)?)(\.[cm]?js)?$/;

/** Node's own options, each as `--name` or `--name=value`, and the script after them. */
export function splitCommand(args: readonly string[]): { options: string[]; script: string | undefined } {
  const options: string[] = [];
  const rest = args.slice(1);
  while (rest[0]?.startsWith('-') && rest[0] !== '-') {
    // Node reads `--a_b` as `--a-b`.
    const option = (rest.shift() ?? '').replace(/^[^=]+/, (name) => name.replaceAll('_', '-'));
    if (option === '--') break;
    const takesNext = !option.includes('=') && TAKES_VALUE.some((pattern) => pattern.test(option));
    options.push(takesNext ? `${option}=${rest.shift()}` : option);
  }
  return { options, script: rest[0] };
}

/** The options in the text of NODE_OPTIONS, where double quotes keep a value with spaces together. */
export function splitNodeOptions(text: string): string[] {
  const words = (text.match(/(?:"(?:\\.|[^"])*"|[^ "])+/g) ?? []).map((word) => word.replaceAll('"', ''));
  return splitCommand(['node', ...words]).options;
}

/** The values of every `--name=value` whose name matches. */
export function valuesOf(options: readonly string[], name: RegExp): string[] {
  return options.flatMap((option) => {
    const [, given = '', value = ''] = /^([^=]+)=(.*)$/s.exec(option) ?? [];
    return name.test(given) ? [value] : [];
  });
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

/** The option that matches, unless a later `--no-` form of it turns it off. */
function enabled(options: readonly string[], name: RegExp): string | undefined {
  const last = options.findLast((option) => name.test(option.replace(/^--no-/, '--')));
  return last?.startsWith('--no-') ? undefined : last;
}

/** The option, if any, under which Node opens no inspector at all. */
export function forbidsInspector(options: readonly string[]): string | undefined {
  if (enabled(options, /^--allow-inspector$/)) return undefined;
  return enabled(options, /^--(experimental-)?permission$/);
}

/** The option, if any, under which SIGUSR1 has no effect. */
export function disablesSignal(options: readonly string[]): string | undefined {
  return enabled(options, /^--disable-sigusr1$/) ?? forbidsInspector(options);
}

/** The option, if any, under which an inspector does not give its address through `way`. */
export function hidesAddress(options: readonly string[], way: 'http' | 'stderr'): string | undefined {
  const ways = valuesOf(options, /^--inspect-publish-uid$/).at(-1);
  return ways === undefined || ways.split(',').includes(way) ? undefined : `--inspect-publish-uid=${ways}`;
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
