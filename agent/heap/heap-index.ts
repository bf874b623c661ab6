import type { HeapGraph } from './graph/heap-graph.js';
import { findLandmarks, type Landmarks } from './graph/landmarks.js';
import { Members } from './graph/members.js';
import { Scripts } from './graph/scripts.js';
import { Scopes } from './scopes/scopes.js';
import { Variables } from './scopes/variables.js';

/** A graph, read as a JavaScript program. */
export interface HeapIndex {
  graph: HeapGraph;
  landmarks: Landmarks;
  scripts: Scripts;
  scopes: Scopes;
  members: Members;
  variables: Variables;
}

export function indexHeap(graph: HeapGraph): HeapIndex {
  const landmarks = findLandmarks(graph);
  const scripts = new Scripts(graph);
  const scopes = new Scopes(graph, scripts, landmarks);
  const members = new Members(graph);
  return {
    graph,
    landmarks,
    scripts,
    scopes,
    members,
    variables: new Variables(graph, scopes, members, landmarks),
  };
}
