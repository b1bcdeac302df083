import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import type { TsconfigCompilerOptions } from 'oxc-resolver'
import { type JsxOptions, type OxcError, transformSync } from 'oxc-transform'
import { isFatal } from '../source/parse.ts'
import type { Compiled, Complaint } from './compiled.ts'
import type { Format } from './format.ts'
import { assignsFields, usesClassicJsx } from './settings.ts'
import type { MappedCode } from './source-maps.ts'

const require = createRequire(import.meta.url)

// Left where all imports were of types. It would make CommonJS look like a module.
const EMPTY_EXPORT = /^export \{\};$/m

export function compileWithOxc(
  path: string,
  mapped: MappedCode,
  format: Format,
  options: TsconfigCompilerOptions,
): Compiled {
  const { code, map, errors, helpersUsed } = transformSync(path, mapped.code, {
    sourceType: format,
    sourcemap: true,
    target: `node${process.versions.node}`,
    assumptions: { setPublicClassFields: assignsFields(options) },
    typescript: {
      onlyRemoveTypeImports: options.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: assignsFields(options),
    },
    decorator: {
      legacy: options.experimentalDecorators,
      emitDecoratorMetadata: options.experimentalDecorators && options.emitDecoratorMetadata,
      strictNullChecks: options.strictNullChecks ?? options.strict,
    },
    jsx: jsxOptions(options, mapped.code),
  })
  // The helpers are this package's dependency, not the project's.
  const linked = Object.values(helpersUsed).reduce(
    (text, helper) => {
      const found = require.resolve(helper)
      return text.replace(`"${helper}"`, () =>
        JSON.stringify(format === 'module' ? pathToFileURL(found) : found),
      )
    },
    format === 'module' ? code : code.replace(EMPTY_EXPORT, ''),
  )
  const complain = (error: OxcError) => complaintOf(error, mapped.code)
  return {
    code: linked,
    maps: map ? [map, ...mapped.maps] : mapped.maps,
    errors: errors.filter(isFatal).map(complain),
    warnings: errors.filter((error) => !isFatal(error)).map(complain),
  }
}

function complaintOf({ message, helpMessage, labels }: OxcError, code: string): Complaint {
  // Oxc counts bytes.
  const lines = Buffer.from(code)
    .toString('utf8', 0, labels[0]?.start ?? 0)
    .split('\n')
  return { text: message, help: helpMessage, line: lines.length, column: lines.at(-1)?.length ?? 0 }
}

function jsxOptions(options: TsconfigCompilerOptions, code: string): JsxOptions {
  return usesClassicJsx(options, code)
    ? { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory }
    : {
        runtime: 'automatic',
        importSource: options.jsxImportSource,
        development: options.jsx === 'react-jsxdev',
      }
}
