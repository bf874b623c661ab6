import { Command, InvalidArgumentError } from 'commander';
import { LIMITS } from '../../src/limits.js';
import type { NameFlags } from './name.js';
import type { RelayFlags } from './relay.js';
import { EXIT } from './terminal.js';
import type { TopFlags } from './top.js';

const EXAMPLES = `
Examples:
  autoname ps
  autoname name conn --pid 4242 --at src/db.ts:42
  autoname name --instances Pool --pid 4242
  autoname top --pid 4242 --for 60

Run \`autoname name --help\` for all the options.`;

const NAME_EXAMPLES = `
Examples:
  What do the callers call this parameter?
    autoname name conn --pid 4242 --at src/db.ts:42
  Every variable that holds it, for one kind of request only:
    autoname name req.user --pid 4242 --at api.js:17 --if 'req.method === "PUT"' --all
  Which callers come by, over the next 60 runs of the line?
    autoname name conn --pid 4242 --at src/db.ts:42 --hits 60
  What keeps the instances of a class alive?
    autoname name --instances Session --pid 4242 --deep
  The same question to a cluster's primary and all its workers:
    autoname name --instances Pool --pid 4242 --children
  An object in a heap snapshot:
    autoname name @12345 --snapshot leak.heapsnapshot
  Start the program, and end it once there is an answer:
    autoname name node --at parse.js:80 --kill -- node parse.js input.txt

Exit status: 0 something was named, 1 nothing was, 2 it failed.`;

const TOP_EXAMPLES = `
Examples:
  What holds the memory of a process?
    autoname top --pid 4242
  What grows in a minute, in a cluster's primary and all its workers?
    autoname top --pid 4242 --children --for 60
  What grew between two heap snapshots, with a page for a bug report:
    autoname top --snapshot late.heapsnapshot --since early.heapsnapshot --html leak.html

Each snapshot of a live process stops it until the snapshot is done.
Exit status: 0 a holder was found, 1 none was, 2 it failed.`;

const RELAY_EXAMPLES = `
Example:
  autoname relay --pid 4242 --listen 9230
  node inspect 127.0.0.1:9230      then, at a breakpoint: exec $name(conn)`;

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function seconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number of seconds above 0.');
}

/** A timer can't wait longer than 2 ** 31 ms. */
function waitSeconds(text: string): number {
  if (seconds(text) * 1000 < 2 ** 31) return seconds(text);
  throw new InvalidArgumentError('Give less than 24 days, in seconds.');
}

const pid = wholeNumber(1, 2 ** 31 - 1);

function morePids(text: string, earlier: number | number[] | undefined): number | number[] {
  return earlier === undefined ? pid(text) : [earlier, pid(text)].flat();
}

function onlyPid(text: string, earlier: number | undefined): number {
  if (earlier !== undefined) throw new InvalidArgumentError('This command serves one process. Give one pid.');
  return pid(text);
}

function withTarget(command: Command, { takesSeveral }: { takesSeveral: boolean }): Command {
  command.optionsGroup('Target (one of these, or a command after --):');
  if (takesSeveral) {
    command
      .option(
        '-p, --pid <pid>',
        'a running Node process, which needs no flags; repeat it for several',
        morePids,
      )
      .option('--children', 'for --pid: its Node descendants too, such as the workers of a cluster');
  } else command.option('-p, --pid <pid>', 'a running Node process, which needs no flags', onlyPid);
  return command
    .option('--port <port>', 'an open inspector', wholeNumber(1, 65_535))
    .option('--host <host>', 'for --port; loopback by default')
    .option('--url <ws://...>', "an open inspector's address");
}

function withSnapshot(command: Command): Command {
  return command
    .option('--snapshot <file>', 'a .heapsnapshot file, gzipped or not; - reads stdin')
    .option(
      '--build <folder>',
      "for a snapshot from another machine: where the program's files and maps are",
    );
}

/** Runs the command line, and gives the exit status. Each command's code is loaded only when it is chosen. */
export async function run(argv: readonly string[]): Promise<number> {
  const divider = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const launch = argv.slice(divider + 1);
  let status: number = EXIT.done;

  const program = new Command('autoname')
    .description('Tells what an object in a live Node.js program is called, and what keeps it alive.')
    .version((require('../../../package.json') as { version: string }).version)
    .addHelpText('after', EXAMPLES)
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'autoname:')) })
    .showHelpAfterError('Run it with --help for the options.')
    .exitOverride();

  program
    .command('ps')
    .description('list the Node processes on this machine')
    .option('--json', 'print JSON')
    .action(async ({ json = false }: { json?: boolean }) => {
      await (require('./ps.js') as typeof import('./ps.js')).ps(json);
    });

  const name = program
    .command('name')
    .description('name an object')
    .usage('<expression | @heapId | --instances Class> <target> [options] [-- node app.js]')
    .argument('[expression]', 'JavaScript that gives the object, or the @id from a heap snapshot');
  withSnapshot(withTarget(name, { takesSeveral: true }))
    .optionsGroup('Options:')
    .option('--instances <Class>', 'name every live instance of a class')
    .option('--at <file:line[:col]>', 'wait until this line runs')
    .option('--if <condition>', 'for --at: only when this is true')
    .option(
      '--hits <N>',
      'for --at: count the names over this many runs of the line',
      wholeNumber(1, LIMITS.hits),
    )
    .option('--inner', 'give the innermost name, not the outermost')
    .option('--all', 'list every variable that holds the object')
    .option('--deep', 'also say what keeps it alive; takes a heap snapshot, which stops the target')
    .option('--force', 'for --deep: take the snapshot even if memory looks short')
    .option(
      '--limit <N>',
      `the most objects to list (default: ${LIMITS.defaultResults})`,
      wholeNumber(1, 2 ** 31 - 1),
    )
    .option(
      '--timeout <seconds>',
      `how long to wait (default: ${LIMITS.defaultTimeoutMs / 1000}, and no limit for a file)`,
      seconds,
    )
    .option('--allow-side-effects', 'let the expression change the target')
    .option('--kill', 'end a launched program once the answer is out')
    .option('--json', 'print the whole report as JSON')
    .addHelpText('after', NAME_EXAMPLES)
    .action(async (expression: string | undefined, flags: NameFlags) => {
      status = await (require('./name.js') as typeof import('./name.js')).name(expression, flags, launch);
    });

  const top = program
    .command('top')
    .description('list the variables that hold the most memory, or that are growing')
    .usage('<target> [options] [-- node app.js]');
  withSnapshot(withTarget(top, { takesSeveral: true }))
    .optionsGroup('Options:')
    .option('--since <file>', 'an earlier .heapsnapshot file to compare with')
    .option('--for <seconds>', 'take two snapshots this far apart, and compare them', waitSeconds)
    .option(
      '--limit <N>',
      `the most holders to list (default: ${LIMITS.defaultTopRows})`,
      wholeNumber(1, 2 ** 31 - 1),
    )
    .option('--html <file>', 'also write a page with a treemap, which works offline')
    .option('--force', 'take a snapshot even if memory looks short')
    .option('--timeout <seconds>', "how long each snapshot may take (default: by the heap's size)", seconds)
    .option('--kill', 'end a launched program once the answer is out')
    .option('--json', 'print the report as JSON')
    .addHelpText('after', TOP_EXAMPLES)
    .action(async (flags: TopFlags) => {
      status = await (require('./top.js') as typeof import('./top.js')).top(flags, launch);
    });

  const relay = program
    .command('relay')
    .description("add $name(x) to any debugger's console")
    .usage('<target> [options] [-- node app.js]');
  withTarget(relay, { takesSeveral: false })
    .optionsGroup('Options:')
    .option('--listen <port>', 'the loopback port for debuggers; 0 picks one', wholeNumber(0, 65_535), 9230)
    .option(
      '--timeout <seconds>',
      `how long to wait for the target (default: ${LIMITS.defaultTimeoutMs / 1000})`,
      seconds,
    )
    .option('--kill', 'end a launched program when the relay ends')
    .addHelpText('after', RELAY_EXAMPLES)
    .action(async (flags: RelayFlags) => {
      status = await (require('./relay.js') as typeof import('./relay.js')).relay(flags, launch);
    });

  await program.parseAsync(argv.slice(0, divider), { from: 'user' });
  return status;
}
