// The import rules of docs/architecture.md.

/** What every folder of `src-main` may use. */
const COMMON = ['src-main/errors', 'src-main/rpc/', 'src-main/api/contract/', 'src-device/protocol/'];
const under = (...folders) => folders.map((folder) => `src-main/${folder}/`);

/** Each folder, and what it may import of the project besides itself. */
const LAYERS = {
  'src-device/protocol/': [],
  'src-device/': [],
  'src-main/rpc/': ['src-main/errors'],
  'src-main/store/': COMMON,
  'src-main/usb/': [...COMMON, 'src-main/store/text'],
  'src-main/control/': [...COMMON, ...under('usb', 'store')],
  'src-main/dfu/': [...COMMON, ...under('usb', 'store', 'control/descriptors'), 'src-device/boards/'],
  'src-main/inspector/': [...COMMON, ...under('store', 'control/descriptors')],
  'src-main/audio/': [
    ...COMMON,
    ...under('store'),
    'src-device/kernels/',
    'src-device/asrc/',
    'src-device/boards/schema',
  ],
  'src-main/captures/': [...COMMON, ...under('audio', 'store'), 'src-device/'],
  'src-main/engine/': [...COMMON, ...under('audio', 'captures', 'store', 'usb'), 'src-device/'],
  'src-renderer/': [...COMMON, 'src-main/shells/bridge', 'src-main/audio/generator-spec'],
};

module.exports = {
  forbidden: [
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    ...Object.entries(LAYERS).map(([folder, allowed]) => ({
      name: `imports-of-${folder}`,
      severity: 'error',
      from: { path: `^${folder}` },
      to: {
        path: '^src-',
        pathNot: [folder, ...allowed].map((path) => `^${path}`),
        dependencyTypesNot: ['type-only'],
      },
    })),
    {
      name: 'nothing-imports-tests',
      severity: 'error',
      from: { path: '^src-' },
      to: { path: '^(test|scripts)/' },
    },
    {
      name: 'no-node-in-firmware-or-panel',
      severity: 'error',
      from: { path: '^src-(device|renderer)/|^src-main/(rpc|api/contract)/' },
      to: { dependencyTypes: ['core'] },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^src-device/kernels/(assembly|generated)/' },
    tsConfig: { fileName: 'tsconfig.json' },
    tsPreCompilationDeps: true,
  },
};
