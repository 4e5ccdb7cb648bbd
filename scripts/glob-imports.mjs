import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const GLOB = /import\.meta\.glob<.*?>\('(.+?)\/\*\.ts', \{ eager: true \}\)/;

/** Gives esbuild the one form of Vite's `import.meta.glob` that the list of known libraries uses. */
export const globImports = {
  name: 'glob-imports',
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]libraries\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const [call, folder] = GLOB.exec(source);
      const names = readdirSync(join(dirname(path), folder)).filter((name) => name.endsWith('.ts'));
      const imports = names.sort().map((name, index) => `import * as module${index} from '${folder}/${name}';\n`);
      const modules = `[${names.map((_, index) => `module${index}`)}]`;
      return { contents: imports.join('') + source.replace(call, modules), loader: 'ts' };
    });
  },
};
