/**
 * Random programs. A program is a chain of functions, each of which makes some variables and hands one to the
 * next, and the last looks its parameter up. Text between « and » is only in the program's traced twin, where
 * it reports every variable, so that the true bindings are measured and not worked out.
 */
import { ASYNC_LINKS, SYNC_LINKS } from './links.mjs';

const NAMES = ['a', 'b', 'c', 'd', 'é'];
const STEPS = ['new', 'new', 'new', 'alias', 'alias', 'assign', 'renew', 'block', 'capture', 'rare'];
const RARE_STEPS = ['branch', 'loop', 'closureWrite', 'store', 'load', 'same', 'either', 'fetch', 'number'];
const PAUSES = ['await null;', 'await null;', 'await tools.tick();', 'for await (const turn of [1]);', ''];

/** A linear congruential generator, of which only the high bits are used. */
function randomOf(seed) {
  let state = Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d);
  state ^= state >>> 13;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return { below, chance: (share) => next() < share, one: (items) => items[below(items.length)] };
}

/** `source` and `traced` have the same lines. `links[i]` leads into level `i`, and the entry is level 0. */
export function programOf(seed, { hasUsing = false } = {}) {
  const random = randomOf(seed);
  const isPrimitive = random.chance(0.1);
  const depth = 1 + random.below(4);
  const asyncDepth = random.chance(0.5) ? 1 + random.below(depth) : 0;
  const links = [{ name: 'entry', isAsync: asyncDepth > 0 }];
  for (let level = 1; level <= depth; level++) {
    const { ordinary, unusual } = level <= asyncDepth ? ASYNC_LINKS : SYNC_LINKS;
    const usable = (random.chance(0.6) ? ordinary : unusual).filter(
      (link) => (hasUsing || !link.needsUsing) && !(isPrimitive && link.needsObject),
    );
    links.push(random.one(usable));
  }
  const text = new Writer(random, links, isPrimitive).write();
  return { source: text.replace(/«.*?»/g, ''), traced: text.replace(/[«»]/g, ''), links, isPrimitive };
}

class Writer {
  #lines = [];
  #later = [];
  #numbers = 0;

  constructor(random, links, isPrimitive) {
    Object.assign(this, { random, links, isPrimitive });
  }

  write() {
    this.#line("'use strict'; const { lookup } = require('autoname'), { Thing } = tools;");
    this.#line(`const box = { held: ${this.#fresh('new Thing()')} }, same = (given) => given;`);
    this.#line(`function make() { const made = ${this.#fresh('{}')}; return made; }`);
    this.#line(
      `const shared = ${this.#fresh('new Thing()')}; «$.note($.module, 'shared:LINE', () => shared);»`,
    );
    const visible = new Map(this.random.chance(0.3) ? [['shared', { isConstant: true }]] : []);
    this.#line(`module.exports = ${this.links[0].isAsync ? 'async ' : ''}function f0() {`);
    this.#body(0, visible);
    this.#line('};');
    while (this.#later.length > 0) this.#later.shift()();
    return this.#lines.join('\n');
  }

  #line(text) {
    this.#lines.push(text.replaceAll('LINE', this.#lines.length + 1));
  }

  #fresh(code = this.random.one(['new Thing()', 'new Thing()', '{}', '[]', 'make()'])) {
    return this.isPrimitive ? String(++this.#numbers) : code;
  }

  #function(level, outer) {
    const link = this.links[level];
    const isLast = level === this.links.length - 1;
    const parameter = isLast ? 'subject' : this.random.one(NAMES);
    const visible = new Map([...outer, [parameter, { isConstant: link.from !== undefined }]]);
    const parameters = [...(link.declares ?? []), ...(link.from ? [] : [parameter])];
    this.#line(`${link.open(`f${level}`, parameter)} ${enter(level, parameters)}`);
    if (link.from)
      this.#line(`const ${parameter} = ${link.from}; ${note(parameter)} «$f.given.push(${parameter});»`);
    if (link.first) this.#line(link.first(`f${level}`, parameter));
    this.#body(level, visible);
    this.#line(link.close(`f${level}`));
    const isExportable = link.open('f', 'p').includes('function f(') && !outer.has('nested');
    if (isExportable && this.random.chance(0.3)) this.#line(`exports.f${level} = f${level};`);
  }

  #body(level, visible) {
    const { random, links } = this;
    const link = links[level];
    // Each run starts from the same state, as the twin runs only once.
    if (level === 0) this.#line(`${enter(0, [])} box.held = ${this.#fresh('new Thing()')};`);
    if (link.isAsync) this.#line(random.one(PAUSES));
    let blocks = 0;
    const declare = (code) => {
      const name = random.one(NAMES.filter((one) => !new RegExp(`(^|[( ])${one}($|[) ])`).test(code)));
      const isConstant = random.chance(0.7);
      // A name that is in sight may have been read in this block already.
      if (visible.has(name)) blocks += this.#open();
      this.#line(`${isConstant ? 'const' : 'let'} ${name} = ${code}; ${note(name)}`);
      visible.set(name, { isConstant });
    };
    const names = () => [...visible.keys()].filter((name) => name !== 'nested');
    const any = () => random.one(names());

    if (level === links.length - 1) {
      this.#line('«$.measure(subject);» tools.done(tools.isLooking ? lookup(subject) : null); // @probe');
    } else {
      if (level === 0) declare(this.#fresh());
      for (let count = random.below(5); count > 0; count--) {
        const kind = random.one(STEPS);
        if (kind === 'block') blocks += this.#open();
        else
          this.#step(kind === 'rare' ? random.one(RARE_STEPS) : kind, { link, visible, names, any, declare });
      }
      if (random.chance(0.3)) this.#function(level + 1, new Map([...visible, ['nested', {}]]));
      else
        this.#later.push(() =>
          this.#function(level + 1, new Map(visible.has('shared') ? [['shared', { isConstant: true }]] : [])),
        );
      const passed = any();
      this.#line(
        links[level + 1].call(`f${level + 1}`, passed, any(), note, link.isAsync ? 'await' : 'return'),
      );
      if (random.chance(0.3)) this.#line(`tools.keep(${passed});`);
    }
    this.#line(`${link.last ?? ''} ${'}'.repeat(blocks)} «} finally { $f.isOver = true; }»`);
  }

  #open() {
    this.#line('{');
    return 1;
  }

  #step(kind, { link, visible, names, any, declare }) {
    const target = this.random.one(names().filter((name) => !visible.get(name).isConstant));
    const assign = (code) => target && this.#line(code);
    const steps = {
      new: () => declare(this.#fresh()),
      alias: () => declare(any()),
      same: () => declare(`same(${any()})`),
      either: () => declare(`tools.how ? ${any()} : ${any()}`),
      load: () => declare('box.held'),
      fetch: () => declare(link.isAsync && !this.isPrimitive ? 'await tools.fetch()' : this.#fresh()),
      number: () => this.#line(`const count${this.#lines.length} = tools.how.length + 1;`),
      store: () => this.#line(`box.held = ${any()};`),
      capture: () => this.#line(`tools.keep(() => ${any()});`),
      assign: () => assign(`${target} = ${any()};`),
      renew: () => assign(`${target} = ${this.#fresh()};`),
      branch: () => assign(`if (${this.random.one(['', '!'])}tools.how) ${target} = ${any()};`),
      loop: () =>
        assign(`for (let turn = 0; turn < 2; turn++) ${target} = turn ? ${any()} : ${this.#fresh()};`),
      closureWrite: () => assign(`(() => { ${target} = ${any()}; })();`),
    };
    steps[kind]();
  }
}

function note(name) {
  return `«$.note($f, '${name}:LINE', () => ${name});»`;
}

function enter(level, parameters) {
  return `«const $f = $.enter(${level}, [${parameters}]);»${parameters.map(note).join('')}«try {»`;
}
