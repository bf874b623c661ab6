// The parsers that go into a bundle with autoname. The plugin is an ES module, and imports acorn as one. Taking
// acorn from here too keeps a second copy of it out of the bundle.
export { tsPlugin } from '@sveltejs/acorn-typescript';
export { Parser } from 'acorn';
