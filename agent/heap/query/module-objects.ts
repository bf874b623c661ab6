import { LIMITS } from '../../../src/limits.js';
import { scopeAt } from '../../../src/source/outline/model.js';
import { EDGE, NODE, NONE } from '../graph/heap-graph.js';
import type { Script } from '../graph/scripts.js';
import { stringValue } from '../graph/values.js';
import type { HeapIndex } from '../heap-index.js';

/** A getter that a compiler wrote to forward an export: `() => users`, `() => from[key]` or `() => cache_1.users`. */
const FORWARDING =
  /^[^()]*\(\)\s*(?:=>|\{\s*return\b)\s*\(?(?:\/\*.*?\*\/\s*)?([\w$]+)(?:\[([\w$]+)\]|\.([\w$]+))?\)?[\s;]*\}?$/;

/** Reads the objects that stand for modules in compiled code. Their properties are often getters. */
export class ModuleObjects {
  readonly #index: HeapIndex;
  readonly #scripts: ReadonlySet<Script | undefined>;
  readonly #variables = new Map<number, Map<string, number>>();
  readonly #properties = new Map<number, Map<string, number>>();

  /** Only the getters of `scripts` are read, since reading one parses its script. */
  constructor(index: HeapIndex, scripts: ReadonlySet<Script | undefined>) {
    this.#index = index;
    this.#scripts = scripts;
  }

  /** Visits the properties whose values pass the test, until `visit` returns false. */
  forEach(
    holder: number,
    test: (value: number) => boolean,
    visit: (key: string, value: number) => boolean,
  ): void {
    const { graph } = this.#index;
    if (graph.type(holder) !== NODE.object && graph.type(holder) !== NODE.closure) return;
    for (let edge = graph.firstEdge(holder), end = graph.endEdge(holder); edge < end; edge++) {
      const value = this.#valueAt(edge, end, 0);
      if (value !== NONE && test(value) && !visit(graph.edgeName(edge), value)) return;
    }
  }

  /** What the property at an edge gives, or `NONE`. V8 lists an accessor `x`, and then its getter as 'get x'. */
  #valueAt(edge: number, end: number, depth: number): number {
    const { graph } = this.#index;
    if (graph.edgeType(edge) !== EDGE.property) return NONE;
    const target = graph.target(edge);
    if (!graph.is(target, 'system / AccessorPair')) return target;
    const hasGetter =
      edge + 1 < end &&
      graph.edgeType(edge + 1) === EDGE.property &&
      graph.edgeName(edge + 1).startsWith('get ');
    return hasGetter && depth < LIMITS.snapshotForwardings
      ? this.#forwardedBy(graph.target(edge + 1), depth)
      : NONE;
  }

  #forwardedBy(getter: number, depth: number): number {
    const { graph, scripts, declarations } = this.#index;
    const location = this.#scripts.has(scripts.ofFunction(getter)) ? scripts.locationOf(getter) : undefined;
    const source = declarations.sources.of(location?.script);
    const offset = location && source?.offsetOf(location);
    if (offset === undefined || !source?.generated.outline) return NONE;
    const { start, end } = scopeAt(source.generated.outline, offset + 1).owner;
    const [, name, keyVariable, written] = FORWARDING.exec(source.generated.text.slice(start, end)) ?? [];
    const value = name === undefined ? NONE : this.#valueOf(name, getter);
    if (keyVariable === undefined && written === undefined) return value;
    const key = keyVariable === undefined ? written : stringValue(graph, this.#valueOf(keyVariable, getter));
    const edge = key === undefined ? undefined : this.#propertiesOf(value).get(key);
    return edge === undefined ? NONE : this.#valueAt(edge, graph.endEdge(value), depth + 1);
  }

  /** The value of the variable that a function means by a name. */
  #valueOf(name: string, closure: number): number {
    const { graph, scopes, variables } = this.#index;
    const seen = new Set<number>();
    let context = graph.field(closure, 'context');
    for (
      ;
      graph.is(context, 'system / Context') && !seen.has(context);
      context = graph.field(context, 'previous')
    ) {
      seen.add(context);
      let values = this.#variables.get(context);
      if (!values) {
        const known = new Map(variables.namesIn(scopes.of(context)).map((listed) => [listed, NONE]));
        variables.forEachIn(context, { variable: (variable, value) => void known.set(variable.name, value) });
        this.#variables.set(context, known);
        values = known;
      }
      const value = values.get(name);
      if (value !== undefined) return value;
    }
    return NONE;
  }

  /** The edges of an object's properties, by key. */
  #propertiesOf(holder: number): Map<string, number> {
    const { graph } = this.#index;
    const known =
      this.#properties.get(holder) ??
      new Map(graph.edges(holder, EDGE.property).map((edge) => [graph.edgeName(edge), edge]));
    this.#properties.set(holder, known);
    return known;
  }
}
