/**
 * Work that may have to wait for the target. It is written once, as a generator, and runs synchronously
 * inside the program and asynchronously from outside.
 */
export type Steps<T> = Generator<unknown, T, unknown>;

/** What a driver returns: the value itself inside the program, a promise of it from outside. */
export type Answer<T> = T | Promise<T>;

export function* wait<T>(answer: Answer<T>): Steps<T> {
  return (yield answer) as T;
}

export function runSync<T>(steps: Steps<T>): T {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value);
  return step.value;
}

export async function runAsync<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next();
  while (!step.done) step = steps.next(await step.value);
  return step.value;
}
