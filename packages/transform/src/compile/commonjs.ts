import { parseSync } from 'oxc-parser'
import { moduleRunnerTransformSync } from 'oxc-transform'
import { isFatal, syntaxError } from '../source/parse.ts'
import { SourceFile } from '../source/source-file.ts'
import { type MappedCode, withFirstLine } from './source-maps.ts'

// The compiler leaves every import and export to a runner with these names. This one is built on `require`.
// The default import of a compiled package is its `default`, as under tsx. It is the whole package, as in an ES
// module, if there is no `default`, or if the file reads a member from it that only the whole package has.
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
    const wantsWhole = loaded?.__esModule && __wireup_members.get(id)?.some((name) =>
      name in loaded && !(name in Object(loaded.default)));
    if (!wantsWhole && loaded?.__esModule && ("default" in loaded || id[0] === "." || !importedNames?.includes("default")))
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
export function toCommonJs(
  path: string,
  mapped: MappedCode,
  dynamicImport: keyof typeof DYNAMIC_IMPORT,
): MappedCode {
  const { code, map, errors } = moduleRunnerTransformSync('module.mjs', mapped.code, { sourcemap: true })
  const error = errors.find(isFatal)
  if (error) throw syntaxError(new SourceFile(mapped.code, path, process.cwd()), error)
  const body = code.replaceAll('= await __vite_ssr_import__(', '=       __vite_ssr_import__(')
  // In a block, the code may declare a `require` or a `__dirname` of its own.
  const members = `const __wireup_members = new Map(${JSON.stringify(membersOfDefaults(code))});`
  const dynamic = `const __vite_ssr_dynamic_import__ = ${DYNAMIC_IMPORT[dynamicImport]};`
  return withFirstLine(`${RUNNER} ${members} ${dynamic} {`, {
    code: `${body}\n}`,
    maps: map ? [map, ...mapped.maps] : mapped.maps,
  })
}

const PACKAGE_IMPORT =
  /const (__vite_ssr_import_\d+__) = await __vite_ssr_import__\("([^."][^"]*)", \{[^}]*"default"/g

/** For each package whose default is imported, the members that the compiled code reads or destructures from that. */
function membersOfDefaults(code: string): [specifier: string, members: string[]][] {
  return Array.from(code.matchAll(PACKAGE_IMPORT), ([, local, specifier = '']) => {
    const uses = new RegExp(
      `${local}\\.default\\.([\\w$]+)|\\{([^{}]*)\\} = ${local}\\.default(?![.(\\w])`,
      'g',
    )
    const members = Array.from(code.matchAll(uses), ([, member, pattern = '']) =>
      member ? [member] : pattern.split(',').map((field) => field.trim().split(/[:= ]/)[0] ?? ''),
    )
    return [specifier, [...new Set(members.flat())]]
  })
}
