import { AutonameError } from '../../../src/errors.js';

const HOW_TO_WRITE =
  "Write one with v8.writeHeapSnapshot(), node --heapsnapshot-signal=SIGUSR2 or DevTools' Memory panel.";

/** `problem` continues a sentence whose subject is the snapshot, so that the file's name can go before it. */
export class BadSnapshot extends Error {
  readonly problem: string;

  constructor(problem: string) {
    super(`The input ${problem}`);
    this.problem = problem;
  }

  about(subject: string): AutonameError {
    return new AutonameError('bad-snapshot', `${subject} ${this.problem}`);
  }
}

export function otherKind(kind: string): BadSnapshot {
  return new BadSnapshot(`is ${kind}, not a heap snapshot. ${HOW_TO_WRITE}`);
}

export function otherEngine(writer: string): BadSnapshot {
  return new BadSnapshot(
    `was written by ${writer}, whose snapshots record no scripts, prototypes or keys of Maps, so autoname can't name anything in it. Run the program under Node, and take a snapshot there.`,
  );
}

export function unknownLayout(missing: string): BadSnapshot {
  return new BadSnapshot(
    `has a layout that autoname does not know: it does not show ${missing} as V8 does. It may come from another engine, or from a newer V8 than this release can read. Update autoname, or take a snapshot with Node 20 to 26.`,
  );
}

export function expandsTooFar(ratio: number): BadSnapshot {
  return new BadSnapshot(
    `is gzip data that expands more than ${ratio} times, far more than a heap snapshot does. If you trust it, unpack it first.`,
  );
}

export function empty(): BadSnapshot {
  return new BadSnapshot(
    'is empty. The process may still be writing it, or may have run out of memory doing so: wait, or take another snapshot.',
  );
}

export function cutOff(where: string): BadSnapshot {
  return new BadSnapshot(
    `is cut off ${where}. It may still be being written or copied, or the disk may have filled: wait, or take another snapshot.`,
  );
}

export function damaged(detail: string): BadSnapshot {
  return new BadSnapshot(`is damaged: ${detail}. Copy it again, or take another snapshot.`);
}
