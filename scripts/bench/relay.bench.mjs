// What a debugger loses by going through the relay.
import { command, fixture, start, startInspected } from '../../test/support/processes.mjs';
import { bareClient, interleaved, row, timed } from './measure.mjs';

const TRIPS = 1000;

export default async function relay() {
  const program = await startInspected([fixture('serve-only.cjs')]);
  await program.ask('(globalThis.crowd = Array.from({ length: 200000 }, (_, id) => ({ id }))).length');
  const [url] = await start([command, 'relay', '--url', program.url, '--listen', '0']).waitFor(/^ws:.*/);
  const [direct, relayed] = [await bareClient(program.url), await bareClient(url)];

  const trips = (client) => async () => {
    const ms = await timed(async () => {
      for (let count = 0; count < TRIPS; count++) await client.send('Runtime.getIsolateId');
    });
    return (ms / TRIPS) * 1000;
  };
  const snapshot = (client) => () => timed(() => client.send('HeapProfiler.takeHeapSnapshot'));
  const trip = await interleaved(7, { direct: trips(direct), relayed: trips(relayed) });
  const stream = await interleaved(5, { direct: snapshot(direct), relayed: snapshot(relayed) });
  await Promise.all([direct.close(), relayed.close()]);
  return [
    row('a round trip', trip.relayed, 'without the relay', trip.direct, 'µs'),
    row('a heap snapshot of 200,000 more objects', stream.relayed, 'without the relay', stream.direct, 'ms'),
  ];
}
