import { LIMITS } from '../src/limits.js';
import { checkOptions } from '../src/options.js';
import type { AttachOptions, InternalTarget, Target } from './api.js';
import {
  checkCommand,
  checkedSubject,
  checkLookupOptions,
  checkTopOptions,
  checkWaitOptions,
} from './arguments.js';
import { Deadline } from './protocol/deadline.js';
import { publicReport } from './report/detailed-report.js';
import { publicTopReport } from './top/top-report.js';

const WAYS = ['pid', 'port', 'url', 'client', 'snapshot'];

/**
 * Attaches to one running Node process or to several, or opens a heap snapshot.
 *
 * @example
 * await using target = await attach({ pid });
 * const { results } = await target.lookup({ expression: 'conn' }, { at: 'src/db.ts:42' });
 */
export async function attach(options: AttachOptions): Promise<Target> {
  checkWaitOptions('attach', options);
  if (WAYS.filter((way) => Reflect.get(Object(options), way) !== undefined).length !== 1) {
    throw new TypeError(`attach: give exactly one of ${WAYS.join(', ')}.`);
  }
  checkOptions('attach', options, { children: 'boolean', build: 'string' });
  if (Reflect.get(options, 'children') && Reflect.get(options, 'pid') === undefined) {
    throw new TypeError('attach: `children` needs `pid`.');
  }
  if (Reflect.get(options, 'build') !== undefined && Reflect.get(options, 'snapshot') === undefined) {
    throw new TypeError('attach: `build` needs `snapshot`.');
  }
  const target = await open(options);
  return {
    async lookup(subject, lookupOptions) {
      checkLookupOptions(lookupOptions);
      return publicReport(await target.lookup(checkedSubject(subject), lookupOptions));
    },
    async top(topOptions) {
      checkTopOptions(topOptions);
      return publicTopReport(await target.top(topOptions));
    },
    async send(method, params, sendOptions) {
      checkWaitOptions('send', sendOptions);
      checkCommand(method, params);
      return target.send(method, params, sendOptions);
    },
    close: () => target.close(),
    [Symbol.asyncDispose]: () => target.close(),
  };
}

/** Each kind loads its own code, which the others have no use for. */
export async function open(options: AttachOptions, isLaunched = false): Promise<InternalTarget> {
  const file: unknown = Reflect.get(options, 'snapshot');
  if (file !== undefined) {
    if (typeof file !== 'string') throw new TypeError('attach: snapshot must be the path of a file.');
    const { openSnapshot } =
      require('./heap/snapshot-target.js') as typeof import('./heap/snapshot-target.js');
    return openSnapshot(file, options);
  }
  if ('pid' in options && (Array.isArray(options.pid) || options.children)) {
    const { ServiceTarget } =
      require('./service/service-target.js') as typeof import('./service/service-target.js');
    return ServiceTarget.open(options.pid, options.children ?? false, options);
  }
  const { connect } = require('./process/connect.js') as typeof import('./process/connect.js');
  const { LiveTarget } = require('./live/live-target.js') as typeof import('./live/live-target.js');
  return new LiveTarget(
    await connect(options, new Deadline(options.timeoutMs ?? LIMITS.defaultTimeoutMs, options.signal)),
    isLaunched,
  );
}
