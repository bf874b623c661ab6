import { AUTONAME_SCHEME, STOP_URL } from '../../src/source/autoname-code.js';
import { parsed } from './incoming.js';

/**
 * Keeps from a debugger the events about autoname's work in the target: its scripts, its context and its pauses. A
 * debugger would list the first two as the program's, and could go on showing a pause that is over.
 */
export class EventFilter {
  /** The program's context, once the debugger has enabled `Runtime` and so has a console. */
  programContextId: unknown;
  readonly #autonameContexts = new Set<unknown>();
  /** The scripts in which a look-up inside the program pauses. */
  readonly #stopScripts = new Set<unknown>();
  #isPauseHidden = false;
  #isLookingUp = false;
  #withheldPause: Buffer | undefined;

  hides(method: string, data: Buffer): boolean {
    const params = (): Record<string, unknown> => Object(parsed(data)?.params);
    switch (method) {
      case 'Debugger.scriptParsed':
        if (data.includes(`"url":"${STOP_URL}"`) && params().url === STOP_URL)
          this.#stopScripts.add(params().scriptId);
        return data.includes(`"url":"${AUTONAME_SCHEME}`);
      case 'Debugger.paused':
        this.#isPauseHidden =
          (this.#isLookingUp || this.#stopScripts.size > 0) && this.#hidesPause(params(), data);
        return this.#isPauseHidden;
      case 'Debugger.resumed': {
        const wasHidden = this.#isPauseHidden;
        [this.#isPauseHidden, this.#withheldPause] = [false, undefined];
        return wasHidden;
      }
      case 'Runtime.executionContextCreated': {
        const { name, id } = Object(params().context);
        if (name === 'autoname') this.#autonameContexts.add(id);
        else this.programContextId ??= id;
        return name === 'autoname';
      }
      case 'Runtime.executionContextDestroyed':
        return this.#autonameContexts.delete(params().executionContextId);
      default:
        return false;
    }
  }

  /** The relay's look-up pauses a program that is running. Until `endLookUp`, a pause is taken for that one. */
  beginLookUp(): void {
    this.#isLookingUp = true;
  }

  /** Gives the event of a pause that still lasts, and so was not the look-up's after all. */
  endLookUp(): Buffer | undefined {
    const event = this.#withheldPause;
    if (event) this.#isPauseHidden = false;
    [this.#isLookingUp, this.#withheldPause] = [false, undefined];
    return event;
  }

  #hidesPause({ callFrames, reason, hitBreakpoints }: Record<string, unknown>, data: Buffer): boolean {
    if (this.#stopScripts.has(Object(callFrames)[0]?.location?.scriptId)) return true;
    if (!this.#isLookingUp || reason !== 'other' || Object(hitBreakpoints).length > 0) return false;
    this.#withheldPause = data;
    return true;
  }
}
