import { createRequire } from 'node:module'
import type * as Esbuild from 'esbuild'
import type { TsconfigCompilerOptions } from 'oxc-resolver'
import type { Compiled, Complaint } from './compiled.ts'
import { assignsFields, usesClassicJsx } from './settings.ts'
import type { MappedCode } from './source-maps.ts'

const require = createRequire(import.meta.url)

/** Leaves `import` and `export` as they are. */
export function compileWithEsbuild(
  path: string,
  mapped: MappedCode,
  options: TsconfigCompilerOptions,
): Compiled {
  // Loaded only when it is needed, which in most projects is never.
  const esbuild: typeof Esbuild = require('esbuild')
  const { experimentalDecorators, verbatimModuleSyntax, jsxFactory, jsxFragmentFactory, jsxImportSource } =
    options
  const compilerOptions = {
    experimentalDecorators,
    verbatimModuleSyntax,
    useDefineForClassFields: !assignsFields(options),
    jsxFactory,
    jsxFragmentFactory,
    jsxImportSource,
  }
  try {
    const { code, map, warnings } = esbuild.transformSync(mapped.code, {
      loader: path.endsWith('.jsx') ? 'jsx' : path.endsWith('.tsx') ? 'tsx' : 'ts',
      sourcefile: path,
      sourcemap: 'external',
      target: `node${process.versions.node}`,
      keepNames: true,
      jsx: usesClassicJsx(options, mapped.code) ? 'transform' : 'automatic',
      jsxDev: options.jsx === 'react-jsxdev',
      tsconfigRaw: { compilerOptions },
    })
    return { code, maps: [JSON.parse(map), ...mapped.maps], errors: [], warnings: warnings.map(complaintOf) }
  } catch (error) {
    const { errors } = error as Partial<Esbuild.TransformFailure>
    if (!errors?.length) throw error
    return { ...mapped, errors: errors.map(complaintOf), warnings: [] }
  }
}

function complaintOf({ text, notes, location }: Esbuild.Message): Complaint {
  // esbuild counts bytes.
  const column = Buffer.from(location?.lineText ?? '').toString('utf8', 0, location?.column).length
  return { text, help: notes.find((note) => !note.location)?.text, line: location?.line ?? 1, column }
}
