import { AutonameError } from '../../src/errors.js';
import type { InternalTarget, LookupOptions, Subject, TopRequest, WaitOptions } from '../api.js';
import type { DetailedReport } from '../report/detailed-report.js';
import type { DetailedTopReport } from '../top/top-report.js';
import { SnapshotLookup } from './query/lookup.js';
import { readSnapshotFile } from './read/snapshot-file.js';
import { checkBuildFolder } from './scopes/script-files.js';
import type { SourceOptions } from './scopes/sources.js';

/** A `.heapsnapshot` file, gzipped or not, in place of a process. Reading has no time limit unless one is given. */
export async function openSnapshot(
  file: string,
  options: WaitOptions & SourceOptions = {},
): Promise<InternalTarget> {
  const sources = { build: options.build };
  if (sources.build !== undefined) checkBuildFolder(sources.build);
  return new SnapshotTarget(
    new SnapshotLookup(await readSnapshotFile(file, options), sources),
    file,
    sources,
  );
}

class SnapshotTarget implements InternalTarget {
  #lookup: SnapshotLookup | undefined;

  readonly #file: string;
  readonly #sources: SourceOptions;

  constructor(lookup: SnapshotLookup, file: string, sources: SourceOptions) {
    this.#file = file;
    this.#sources = sources;
    this.#lookup = lookup;
  }

  async lookup(subject: Subject, options: LookupOptions = {}): Promise<DetailedReport> {
    if (!this.#lookup) throw closedSnapshot();
    if ('objectId' in subject) {
      throw unsupported('An objectId belongs to a connection, and a snapshot has none. Use a heapId.');
    }
    if (options.at !== undefined) {
      throw unsupported(
        'Nothing runs in a snapshot, so there is no line to wait for. Leave out --at and --if, or attach to the process.',
      );
    }
    return this.#lookup.answer(subject, options);
  }

  async top(request: TopRequest = {}): Promise<DetailedTopReport> {
    if (!this.#lookup) throw closedSnapshot();
    const { topOfFile } = require('../top/of-file.js') as typeof import('../top/of-file.js');
    return topOfFile({ index: this.#lookup.index, file: this.#file, sources: this.#sources }, request);
  }

  async send(): Promise<never> {
    throw unsupported('A snapshot takes no protocol commands. Attach to the process to send them.');
  }

  /** The file is closed already; this lets go of the memory. */
  async close(): Promise<void> {
    this.#lookup = undefined;
  }
}

function closedSnapshot(): AutonameError {
  return new AutonameError('closed', 'This snapshot has been closed. Open it again.');
}

function unsupported(message: string): AutonameError {
  return new AutonameError('unsupported', message);
}
