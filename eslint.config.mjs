import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The rows of `server/src`, top first. A folder imports only from its own row and those below. */
const LAYERS = [
  ['cli', 'lsp'],
  ['ide', 'testing'],
  ['run'],
  ['diagnose'],
  ['edit'],
  ['runner'],
  ['messages'],
  ['record'],
  ['workspace'],
  ['model'],
  ['toolchain', 'shell'],
  ['make'],
  ['syntax'],
  ['host'],
  ['basics'],
];

const zones = [
  ...LAYERS.slice(1).map((row, index) => ({
    target: row.map((folder) => `./server/src/${folder}`),
    from: LAYERS.slice(0, index + 1).flatMap((above) => above.map((folder) => `./server/src/${folder}`)),
    message: 'A layer imports only from its own row and those below (docs/architecture.md).',
  })),
  {
    target: './server/src/protocol.ts',
    from: './server/src',
    except: ['./protocol'],
    message: 'protocol.ts stands alone.',
  },
  {
    target: './client',
    from: './server/src',
    except: ['./protocol.ts'],
    message: 'The client imports only protocol.ts.',
  },
  { target: './server', from: './client' },
];

export default defineConfig(
  { ignores: ['dist', '.cache', 'grammars/**/src'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  { files: ['test/editor/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['client/src/**/*.ts', 'server/src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked, tseslint.configs.stylisticTypeChecked],
    plugins: { 'import-x': importX },
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/prefer-nullish-coalescing': ['error', { ignorePrimitives: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: [
      'server/src/{make,shell,toolchain,model,workspace,record,messages,runner,edit,run,diagnose,ide,testing}/**/*.ts',
    ],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '^(node:)?(fs|child_process)(/|$)', message: 'Reach files and processes through the host.' },
            { regex: '^vscode', message: 'Only lsp/ knows about LSP.' },
          ],
        },
      ],
    },
  },
);
