import type { HeapGraph } from './graph/heap-graph.js';
import { findLandmarks, type Landmarks } from './graph/landmarks.js';
import { Members } from './graph/members.js';
import { Scripts } from './graph/scripts.js';
import { Declarations } from './scopes/declarations.js';
import { Scopes } from './scopes/scopes.js';
import type { SourceOptions } from './scopes/sources.js';
import { Variables } from './scopes/variables.js';

/** A graph, read as a JavaScript program. */
export interface HeapIndex {
  graph: HeapGraph;
  landmarks: Landmarks;
  scripts: Scripts;
  scopes: Scopes;
  members: Members;
  variables: Variables;
  declarations: Declarations;
}

export function indexHeap(graph: HeapGraph, sources: SourceOptions = {}): HeapIndex {
  const landmarks = findLandmarks(graph);
  const scripts = new Scripts(graph);
  const scopes = new Scopes(graph, scripts, landmarks);
  const members = new Members(graph);
  const program = {
    graph,
    landmarks,
    scripts,
    scopes,
    members,
    variables: new Variables(graph, scopes, members, landmarks),
  };
  return { ...program, declarations: new Declarations(program, sources) };
}
