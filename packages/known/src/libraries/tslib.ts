import type { KnownLibrary } from '../library.ts';

const HELPERS = [
  'extends|assign|rest|decorate|param|esDecorate|runInitializers|propKey|setFunctionName|metadata|awaiter|generator',
  'exportStar|createBinding|values|read|spread(Arrays?)?|await|async(Generator|Delegator|Values)|makeTemplateObject',
  'import(Star|Default)|classPrivateField(Get|Set|In)|addDisposableResource|disposeResources',
  'rewriteRelativeImportExtension',
];

export default {
  name: 'tslib',
  tested: 'tslib 2.9',
  role: 'dependency',
  packages: /^tslib$/,
  globals: [
    {
      name: new RegExp(`^__(${HELPERS.join('|')})$`),
      reason: 'Its CommonJS build puts every helper on the global object when it is loaded.',
    },
  ],
} satisfies KnownLibrary;
