// @module-tag runtime
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { snapshotWhenReady, sumOf, textOf, topOf } from '../../integration/top/support.js';
import { fixture } from '../../support/processes.mjs';

/** For each leak, the text of its holders, and the line of the first. */
const HOLDERS: Record<string, [string | RegExp, number | null]> = {
  'abort-listeners.cjs': ['shutdown.signal', 4],
  'agent-sockets.cjs': [/^(open TCP|idle keep-alive) socket/, null],
  'als-store.cjs': [/^setTimeout/, 8],
  'emitter-this.cjs': ['bus._events.reload', 3],
  'linked-list.cjs': ['queue.head', 8],
  'map-behind-self-closure.cjs': ['sessions', 3],
  'module-children.cjs': [/module\.children$/, null],
  'promise-race.cjs': [/^sink\._events\.error\b/, 4],
  'shared-closure.cjs': ['routes', 3],
  'sliced-strings.cjs': ['seenIds', 3],
  'two-holders.cjs': ['byId and byMail', 3],
  'weakmap.cjs': ['loaders.get(subscription).cache', 4],
};

test.concurrent.each(Object.entries(HOLDERS))(
  '%s has its holder in the first row',
  async (name, [text, line]) => {
    const source = readFileSync(fixture(`holders/leaks/${name}`), 'utf8');
    const fewer = source.replace(/< (3000|2000|1000|400)\b/, '< 20');
    const [since, late] = [
      await snapshotWhenReady({ [name]: fewer }),
      await snapshotWhenReady({ [name]: source }),
    ];
    const { rows, totalBytes, warnings } = await topOf(late, { since, limit: 1 });
    expect(textOf(rows[0])).toEqual(typeof text === 'string' ? text : expect.stringMatching(text));
    expect(rows[0].holders[0].line).toBe(line);
    expect(rows[0].growthBytes).toBeGreaterThan(rows[0].bytes * 0.8);
    expect([sumOf(rows, 'bytes'), warnings]).toEqual([totalBytes, []]);
  },
);
