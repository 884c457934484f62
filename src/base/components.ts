export interface Arc {
  readonly source: number;
  readonly target: number;
}

/** Numbers the strongly connected components of a small graph, by Tarjan's algorithm on explicit stacks. */
export function componentsOf(nodes: number, arcs: readonly Arc[]): Int32Array {
  const successors = Array.from({ length: nodes }, (): number[] => []);
  for (const { source, target } of arcs) successors[source].push(target);
  const components = new Int32Array(nodes).fill(-1);
  const [order, low] = [new Int32Array(nodes), new Int32Array(nodes)];
  const open: number[] = [];
  let entered = 0;
  for (let root = 0; root < nodes; root++) {
    for (const path = order[root] === 0 ? [root] : []; path.length > 0; ) {
      const node = path[path.length - 1];
      if (order[node] === 0) {
        order[node] = low[node] = ++entered;
        open.push(node);
      }
      const next = successors[node].at(-1);
      if (next === undefined) {
        path.pop();
        while (low[node] === order[node] && components[node] < 0) components[open.pop() as number] = node;
      } else if (order[next] === 0) {
        path.push(next);
      } else {
        successors[node].pop();
        if (components[next] < 0) low[node] = Math.min(low[node], low[next]);
      }
    }
  }
  return components;
}
