import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import type { TsconfigCompilerOptions } from 'oxc-resolver'
import { type JsxOptions, transformSync } from 'oxc-transform'
import { compilerOptionsFor } from '../project/resolver.ts'
import { walk } from '../source/nodes.ts'
import { isFatal, parse, syntaxError } from '../source/parse.ts'
import { SourceFile } from '../source/source-file.ts'
import type { Format } from './format.ts'
import type { Step } from './source-maps.ts'

const require = createRequire(import.meta.url)

// Left where all imports were of types. It would make CommonJS look like a module.
const EMPTY_EXPORT = /^export \{\};$/m
const DECORATOR = /(?:^\s*|export |default |[=(] ?)@[\w$(]/m

/** Compiles TypeScript or JSX for the running Node, as the file's tsconfig.json asks. */
export function compileTypeScript(file: SourceFile, step: Step, format: Format): Step {
  const options = compilerOptionsFor(file.path)
  // Before ES2022, `tsc` assigns fields, and leaves out those with no value.
  const assignsFields = !(
    options.useDefineForClassFields ?? !/^es([356]|201\d|202[01])$/i.test(options.target ?? '')
  )
  const { code, map, errors, helpersUsed } = transformSync(file.path, step.code, {
    sourceType: format,
    sourcemap: true,
    target: `node${process.versions.node}`,
    assumptions: { setPublicClassFields: assignsFields },
    typescript: {
      onlyRemoveTypeImports: options.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: assignsFields,
    },
    decorator: {
      legacy: options.experimentalDecorators,
      emitDecoratorMetadata: options.experimentalDecorators && options.emitDecoratorMetadata,
      strictNullChecks: options.strictNullChecks ?? options.strict,
    },
    jsx: jsxOptions(options),
  })
  const edited = () => new SourceFile(step.code, file.path, process.cwd())
  const error = errors.find(isFatal)
  if (error) {
    // The parser counts characters where the compiler counts bytes, so its frame is the better one.
    parse(file)
    throw syntaxError(edited(), error)
  }
  if (!options.experimentalDecorators && DECORATOR.test(code)) refuseDecorators(edited())
  // The helpers are this package's dependency, not the project's.
  const linked = Object.values(helpersUsed).reduce(
    (text, helper) => {
      const path = require.resolve(helper)
      return text.replace(`"${helper}"`, () =>
        JSON.stringify(format === 'module' ? pathToFileURL(path) : path),
      )
    },
    format === 'module' ? code : code.replace(EMPTY_EXPORT, ''),
  )
  return { code: linked, maps: map ? [map, ...step.maps] : step.maps }
}

/** The compiler passes standard decorators through, and Node would only say "Invalid or unexpected token". */
function refuseDecorators(file: SourceFile): void {
  walk(parse(file).program, (node) => {
    if (node.type !== 'Decorator') return
    const fix =
      'for a legacy decorator, set `experimentalDecorators` in a tsconfig.json that includes this file. For a standard one, build with esbuild.'
    throw file.error('UNSUPPORTED_DECORATOR', node, "Node can't run this decorator.", fix)
  })
}

function jsxOptions({
  jsx,
  jsxFactory,
  jsxFragmentFactory,
  jsxImportSource,
}: TsconfigCompilerOptions): JsxOptions {
  return jsx === 'react'
    ? { runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory }
    : { runtime: 'automatic', importSource: jsxImportSource }
}
