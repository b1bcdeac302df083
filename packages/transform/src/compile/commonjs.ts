import { parseSync } from 'oxc-parser'
import { moduleRunnerTransformSync } from 'oxc-transform'
import { isFatal, syntaxError } from '../source/parse.ts'
import { SourceFile } from '../source/source-file.ts'
import { type Step, withFirstLine } from './source-maps.ts'

// The compiler leaves every import and export to a runner with these names. This one is built on `require`.
// The default import of a package that has no default is the package, as it is in an ES module.
const RUNNER = `"use strict";
  const __vite_ssr_exports__ = Object.defineProperty(exports, "__esModule", { value: true });
  const __wireup_link = (to, from) => {
    for (const name of Object.keys(Object(from)))
      if (name !== "default" && !Object.hasOwn(to, name))
        Object.defineProperty(to, name, { enumerable: true, configurable: true, get: () => from[name] });
    return to;
  };
  const __vite_ssr_import__ = (id, { importedNames } = {}) => {
    const loaded = require(id);
    if (loaded?.[Symbol.toStringTag] === "Module") return loaded;
    if (loaded?.__esModule && ("default" in loaded || id[0] === "." || !importedNames?.includes("default")))
      return loaded;
    const namespace = __wireup_link({ default: loaded, [Symbol.toStringTag]: "Module" }, loaded);
    return Object.setPrototypeOf(namespace, Object(loaded));
  };
  const __vite_ssr_exportAll__ = (from) => __wireup_link(exports, from);
  const __vite_ssr_import_meta__ = {
    filename: __filename,
    dirname: __dirname,
    get url() { return require("node:url").pathToFileURL(__filename).href }
  };`.replace(/\n\s*/g, ' ')

const DYNAMIC_IMPORT = {
  import: '(id, options) => import(id, options)',
  require: 'async (id) => __vite_ssr_import__(id)',
}

/** Whether code has `import`, `export` or `import.meta`. */
export function hasModuleSyntax(code: string): boolean {
  return /\b(?:import|export)\b/.test(code) && parseSync('module.js', code).module.hasModuleSyntax
}

/** Turns `import` and `export` into `require` and `exports`, keeping bindings live for import cycles. */
export function toCommonJs(path: string, step: Step, dynamicImport: keyof typeof DYNAMIC_IMPORT): Step {
  const { code, map, errors } = moduleRunnerTransformSync('module.mjs', step.code, { sourcemap: true })
  const error = errors.find(isFatal)
  if (error) throw syntaxError(new SourceFile(step.code, path, process.cwd()), error)
  const body = code.replaceAll('= await __vite_ssr_import__(', '=       __vite_ssr_import__(')
  // In a block, the code may declare a `require` or a `__dirname` of its own.
  return withFirstLine(`${RUNNER} const __vite_ssr_dynamic_import__ = ${DYNAMIC_IMPORT[dynamicImport]}; {`, {
    code: `${body}\n}`,
    maps: map ? [map, ...step.maps] : step.maps,
  })
}
