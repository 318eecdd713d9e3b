// An esbuild plugin that shortens the start of the command line.
const SHIMS = {
  // esbuild would copy all of its properties once for each file that imports it.
  'node:path': `export default require('node:path');`,
  // It is slow to load, and most commands never need it.
  'node:crypto': ['createHash', 'randomUUID']
    .map((name) => `export const ${name} = (...args) => require('node:crypto').${name}(...args);`)
    .join('\n'),
  // Copying its properties would load its promises and streams.
  'node:fs': `export default require('node:fs');`,
};

export const quickBuiltIns = {
  name: 'quick-built-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path, namespace }) =>
      namespace === 'file' && path in SHIMS ? { path, namespace: 'shim' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'shim' }, ({ path }) => ({ contents: SHIMS[path] }));
  },
};
